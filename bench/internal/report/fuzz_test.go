package report

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/merw-bench/merw/bench/internal/dataset"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// Any text is refused, or gives records that can be written, read again, and reported in every format.
func FuzzRecords(f *testing.F) {
	paths, _ := filepath.Glob("../record/testdata/*.jsonl")
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(text)
		for line := range bytes.Lines(text) {
			if len(line) > 200 {
				f.Add(line)
			}
		}
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		records, _, err := record.Read(bytes.NewReader(text), "f")
		if err != nil && !errors.Is(err, refusal.Err) {
			t.Fatal(err)
		}
		if len(records) == 0 {
			return
		}
		var first, second bytes.Buffer
		errWrite := record.Write(&first, records...)
		again, _, errRead := record.Read(bytes.NewReader(first.Bytes()), "f")
		if err := errors.Join(errWrite, errRead, record.Write(&second, again...)); err != nil || first.String() != second.String() {
			t.Fatalf("%s comes back as %s: %v", &first, &second, err)
		}
		data := dataset.New(records)
		for _, format := range formats {
			if err := format.Stream(io.Discard, data); err != nil {
				t.Fatal(format.name, err)
			}
		}
	})
}
