package savedmodel

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/merw-bench/merw/internal/sys/refusal"
)

func fixture(t testing.TB, name string) string {
	text, err := os.ReadFile("testdata/" + name + "-v1.json")
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r", "")
}

func loadText(t *testing.T, text string) (*Model, error) {
	path := filepath.Join(t.TempDir(), "model.json")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Load(path)
}

func encoded(t *testing.T, m *Model) string {
	var text strings.Builder
	if err := m.encode(&text); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestFixturesReadAlikeHoweverTheyAreSaved(t *testing.T) {
	for _, name := range []string{"ising", "hard-squares", "potts", "plane"} {
		text := fixture(t, name)
		var indented bytes.Buffer
		_ = json.Indent(&indented, []byte(text), "", "\t")
		marked, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
		unmarked, _ := unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(text)
		for i, variant := range []string{text, "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n"), indented.String(), marked, unmarked} {
			if m, err := loadText(t, variant); err != nil || encoded(t, m) != text {
				t.Errorf("variant %d of %s is read differently (%v)", i, name, err)
			}
		}
	}
}

func TestDamageIsRefused(t *testing.T) {
	text := fixture(t, "hard-squares")
	// forged has a checksum that matches.
	forged := func(change func(*Model)) string {
		m, _ := decode([]byte(text))
		change(m)
		m.identity = m.hash()
		return encoded(t, m)
	}
	for _, c := range []struct{ text, want string }{
		{"", "not a saved model"},
		{`{"energy":1}`, "not a saved model"},
		{`symbols = ["a", "b"]`, "not a saved model"},
		{text[:len(text)/2], "cut or altered"},
		{strings.Replace(text, `"version":1`, `"version":2`, 1), "version 2"},
		{strings.Replace(text, `"version":1,`, ``, 1), "no version"},
		{strings.Replace(text, "0.7733870032351838", "0.7733870032351", 1), "checksum"},
		{strings.Replace(text, `"activity":1`, `"activity":2`, 1), "checksum"},
		{forged(func(m *Model) { m.Before = 1 << 30 }), "cannot be scanned"},
		{forged(func(m *Model) { m.After = 1 }), "9 tables and not 6"},
		{forged(func(m *Model) { m.Horizontal = m.Horizontal[:1] }), "not of 2 symbols"},
		{forged(func(m *Model) { m.tables[1] = m.tables[1][:2] }), "2 entries and not 4"},
		{forged(func(m *Model) { m.tables[0][0] = 0.1 }), "sums to"},
		{forged(func(m *Model) { m.tables[1][2], m.tables[1][3] = 0.5, 0.5 }), "gives symbol 1"},
	} {
		if _, err := loadText(t, c.text); !errors.Is(err, refusal.Err) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want a refusal with %q", err, c.want)
		}
	}
}

func TestAHugeFileIsRefused(t *testing.T) {
	path := filepath.Join(t.TempDir(), "huge")
	if err := errors.Join(os.WriteFile(path, nil, 0o600), os.Truncate(path, MaxFileBytes+1)); err != nil {
		t.Fatal(err)
	}
	if _, err := Load(path); err == nil || !strings.Contains(err.Error(), "128 MiB") {
		t.Errorf("got %v", err)
	}
}

// FuzzDecode also checks what the checksum would have stopped, since anyone can mend a checksum.
func FuzzDecode(f *testing.F) {
	f.Add([]byte(fixture(f, "hard-squares")))
	f.Add([]byte(fixture(f, "potts")))
	f.Add([]byte(`{"format":"merw scanning model","version":1,"lattice":{"kind":"custom","values":[0,1],"site":[0,null],` +
		`"horizontal":[[0,0],[0,0]],"vertical":[[0,0],[0,0]],"second":[[0,1],[1,0]]},"tables":[[1,0]]}`))
	f.Fuzz(func(t *testing.T, text []byte) {
		_, _ = decode(text)
		var file document
		if json.Unmarshal(text, &file) != nil {
			return
		}
		m := file.model()
		if m.check() != nil {
			return
		}
		m.identity = m.hash()
		if again, err := decode([]byte(encoded(t, m))); err != nil || again.identity != m.identity {
			t.Fatalf("a sound model does not survive saving: %v", err)
		}
		var above []uint8
		for range 3 {
			row := make([]uint8, 6)
			for x := range row {
				for symbol, p := range m.Probabilities(above, row, x) {
					if p > 0 {
						row[x] = uint8(symbol)
					}
				}
				if x > 0 && !m.Allowed(int(row[x-1]), Outside, int(row[x])) || above != nil && !m.Allowed(Outside, int(above[x]), int(row[x])) {
					t.Fatalf("a scan makes a forbidden pair: %v below %v", row, above)
				}
			}
			above = row
		}
	})
}
