package bench

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/merw-bench/merw"
)

func TestReportDoesNotReplaceItsInput(t *testing.T) {
	records, err := os.ReadFile("internal/record/testdata/format-1.jsonl")
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"report.md", "records.csv", "index.html"} {
		dir := t.TempDir()
		input := filepath.Join(dir, name)
		if err := os.WriteFile(input, records, 0o666); err != nil {
			t.Fatal(err)
		}
		err := Report(ReportSettings{Paths: []string{input}, Dir: dir + "/."}, io.Discard)
		left, _ := os.ReadFile(input)
		if files, _ := os.ReadDir(dir); !errors.Is(err, merw.ErrRefused) || !bytes.Equal(left, records) || len(files) != 1 {
			t.Errorf("%s: got %v, and %d files", name, err, len(files))
		}
	}
}
