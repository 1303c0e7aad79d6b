package modelfile

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/merw-bench/merw/internal/refusal"
)

// maxBytes is some hundred times what the largest alphabet needs.
const maxBytes = 1 << 20

// readText returns the file as UTF-8 with LF line ends, however it was saved.
func readText(path string) ([]byte, error) {
	content, err := readUpTo(path, maxBytes+1)
	if err != nil {
		if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
			err = pathErr.Err
		}
		return nil, refusal.Errorf("cannot read the model file %s: %w", path, err)
	}
	if len(content) > maxBytes {
		return nil, refusal.Errorf("%s is larger than the limit of 1 MiB for a model file: check that it is the right file", path)
	}
	// Without a byte-order mark, UTF-16 shows by the zero half of its first character.
	var unmarked transform.Transformer = transform.Nop
	switch bytes.IndexByte(content, 0) {
	case 0:
		unmarked = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	case 1:
		unmarked = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	}
	text, _, err := transform.Bytes(unicode.BOMOverride(unmarked), content)
	if err != nil || bytes.IndexByte(text, 0) >= 0 {
		return nil, refusal.Errorf("%s is not text in UTF-8 or UTF-16: save it as UTF-8", path)
	}
	// Text pasted from a web page or a PDF brings no-break spaces and minus signs.
	return []byte(strings.NewReplacer("\r\n", "\n", "\r", "\n", "\u00a0", " ", "\u2212", "-").Replace(string(text))), nil
}

func readUpTo(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, limit))
}
