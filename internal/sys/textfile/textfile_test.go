package textfile_test

import (
	"compress/gzip"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/merw-bench/merw/internal/sys/refusal"
	"github.com/merw-bench/merw/internal/sys/textfile"
)

func read(t *testing.T, content string) (string, error) {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return textfile.Read(path, "test file", 1<<10)
}

func packed(text string) string {
	var content strings.Builder
	w := gzip.NewWriter(&content)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return content.String()
}

func TestEveryWayOfSavingReadsTheSame(t *testing.T) {
	for _, content := range []string{
		"a\n\né", "\ufeffa\r\n\r\né\r\n", "a\r\ré\r", " a\t\n \n\ufeffé\n\x1a",
		"\xff\xfea\x00\n\x00\n\x00\xe9\x00", "\xfe\xff\x00a\x00\n\x00\n\x00\xe9",
		"a\x00\n\x00\n\x00\xe9\x00", "\x00a\x00\n\x00\n\x00\xe9", packed("\ufeffa\r\n\r\né"), packed("a\n\n") + packed("é"),
	} {
		text, err := read(t, content)
		if got := maps.Collect(textfile.Lines(text)); err != nil || !maps.Equal(got, map[int]string{1: "a", 3: "é"}) {
			t.Errorf("%q reads as %v, %v", content, got, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	for content, want := range map[string]string{
		strings.Repeat("a", 1025):         "limit of 1 KiB for a test file",
		packed(strings.Repeat("a", 1025)): "limit of 1 KiB for a test file",
		packed("some text")[:20]:          "cut off",
		"\xfd7zXZ\x00":                    "packed with xz",
		"\x89PNG\r\n\x00":                 "not text",
	} {
		if _, err := read(t, content); !errors.Is(err, refusal.Err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a refusal with %q", err, want)
		}
	}
}
