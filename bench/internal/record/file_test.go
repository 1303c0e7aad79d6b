package record

import (
	"bytes"
	"encoding/json"
	"os"
	"reflect"
	"slices"
	"testing"
)

// The fixture has a real record of each suite. Its keys and values must outlive every change.
func TestFormat1OpensWhole(t *testing.T) {
	opensWhole(t, "testdata/format-1.jsonl", 11)
	opensWhole(t, "testdata/format-1-plane.jsonl", 2)
}

func opensWhole(t *testing.T, path string, least int) {
	records, warning, err := ReadFile(path)
	text, _ := os.ReadFile(path)
	lines := slices.Collect(bytes.Lines(text))
	if err != nil || warning != "" || len(records) != len(lines) || len(lines) < least {
		t.Fatalf("read %d of %d records: %q, %v", len(records), len(lines), warning, err)
	}
	for i, r := range records {
		var written bytes.Buffer
		var want, got map[string]any
		if err := Write(&written, r); err != nil {
			t.Fatal(err)
		}
		if json.Unmarshal(lines[i], &want) != nil || json.Unmarshal(written.Bytes(), &got) != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("line %d comes back as %s", i+1, &written)
		}
	}
}
