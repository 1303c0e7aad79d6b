// Package textfile reads a user's text file, however it was saved.
package textfile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"strings"

	"github.com/dustin/go-humanize"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/merw-bench/merw/internal/sys/refusal"
)

// Read returns the file as UTF-8 with LF line ends, and unpacks it if it is in gzip's format. The limit holds both
// before and after that. Its errors are refusals that call the file by its kind, such as "model file".
func Read(path, kind string, maxBytes int64) (string, error) {
	content, err := readUpTo(path, maxBytes)
	if errors.Is(err, errTooLarge) {
		limit := strings.Replace(humanize.IBytes(uint64(maxBytes)), ".0", "", 1)
		return "", refusal.Errorf("%s is larger than the limit of %s for a %s: check that it is the right file", path, limit, kind)
	}
	if err != nil {
		return "", refusal.Errorf("cannot read the %s %s: %w", kind, path, WithoutPath(err))
	}
	text, _, err := transform.Bytes(Decoder(content), content)
	if err != nil || bytes.IndexByte(text, 0) >= 0 {
		return "", refusal.Errorf("%s is not text in UTF-8 or UTF-16: save it as UTF-8", path)
	}
	return strings.ReplaceAll(strings.ReplaceAll(string(text), "\r\n", "\n"), "\r", "\n"), nil
}

// WithoutPath is why an operation on a file failed, for a message that names the file itself.
func WithoutPath(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}

var errTooLarge = errors.New("too large")

func readUpTo(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() && info.Size() > limit {
		return nil, errTooLarge
	}
	content, err := readAll(file, limit)
	if err != nil {
		return nil, err
	}
	for mark, tool := range otherPackers {
		if bytes.HasPrefix(content, []byte(mark)) {
			return nil, fmt.Errorf("it is packed with %s: unpack it first, or use gzip", tool)
		}
	}
	if !bytes.HasPrefix(content, []byte("\x1f\x8b")) {
		return content, nil
	}
	unpacked, err := gzip.NewReader(bytes.NewReader(content))
	if err == nil {
		content, err = readAll(unpacked, limit)
	}
	if err != nil {
		return nil, fmt.Errorf("its gzip stream is damaged or cut off (%w)", err)
	}
	return content, nil
}

// otherPackers are known by the first bytes of their files.
var otherPackers = map[string]string{"\xfd7zXZ": "xz", "BZh91AY": "bzip2", "\x28\xb5\x2f\xfd": "zstd", "PK\x03\x04": "zip"}

func readAll(r io.Reader, limit int64) ([]byte, error) {
	content, err := io.ReadAll(io.LimitReader(r, limit+1))
	if int64(len(content)) > limit {
		return nil, errTooLarge
	}
	return content, err
}

// Decoder turns a file that begins with these bytes, two at least, into UTF-8.
func Decoder(beginning []byte) transform.Transformer {
	// Without a byte-order mark, UTF-16 shows by the zero half of its first character.
	var unmarked transform.Transformer = transform.Nop
	switch bytes.IndexByte(beginning, 0) {
	case 0:
		unmarked = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	case 1:
		unmarked = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	}
	return unicode.BOMOverride(unmarked)
}

// Lines yields the lines that are not blank, trimmed, with their numbers from 1.
func Lines(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		number := 0
		for line := range strings.Lines(text) {
			number++
			// Files joined by cat keep their marks, and DOS ends a file with ^Z.
			line = strings.TrimSpace(strings.Trim(line, "\ufeff\x1a\n"))
			if line != "" && !yield(number, line) {
				return
			}
		}
	}
}
