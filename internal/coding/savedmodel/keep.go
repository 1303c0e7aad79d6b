package savedmodel

import (
	"bufio"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/text/transform"

	"github.com/merw-bench/merw/internal/sys/atomicfile"
	"github.com/merw-bench/merw/internal/sys/textfile"
)

// NameBytes is how much of its identity names a model in a coded file, and in a [KeptName].
const NameBytes = 8

// KeptName is where a model goes when another is saved at its path: beside that, with the start of its identity.
func KeptName(path, identity string) string {
	extension := filepath.Ext(path)
	return strings.TrimSuffix(path, extension) + "." + identity[:2*NameBytes] + extension
}

// Claimed is the identity that a file of any version gives itself, or empty if it is not a saved model.
func Claimed(path string) string {
	if info, err := os.Stat(path); err != nil || info.IsDir() || atomicfile.IsStream(path) { // reading a pipe would drain it
		return ""
	}
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer file.Close()
	r := bufio.NewReader(io.LimitReader(file, MaxFileBytes))
	beginning, _ := r.Peek(2)
	keys, values := json.NewDecoder(transform.NewReader(r, textfile.Decoder(beginning))), map[json.Token]string{}
	if opening, _ := keys.Token(); opening != json.Delim('{') {
		return ""
	}
	for values["format"] == "" || values["identity"] == "" {
		var value json.RawMessage
		key, err := keys.Token()
		if err != nil || keys.Decode(&value) != nil {
			return ""
		}
		if key == "format" || key == "identity" {
			values[key] = strings.Trim(string(value), `"`)
		}
	}
	if identity, err := hex.DecodeString(values["identity"]); err == nil && len(identity) >= NameBytes && values["format"] == format {
		return hex.EncodeToString(identity)
	}
	return ""
}

// keepOther copies a model that is about to be replaced by a different one, since what was coded with it can be
// read with no other.
func keepOther(path, identity string) error {
	old := Claimed(path)
	if old == "" || old == identity {
		return nil
	}
	kept := KeptName(path, old)
	if _, err := os.Lstat(kept); err == nil {
		if Claimed(kept) != old {
			return fmt.Errorf("cannot keep the model in %s, since %s holds something else: move that away", path, kept)
		}
		return nil
	}
	return atomicfile.Write(kept, func(w io.Writer) error {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		defer file.Close()
		_, err = io.Copy(w, file)
		return err
	})
}
