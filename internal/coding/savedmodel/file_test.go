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

	"github.com/merw-bench/merw/internal/coding/field"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

func fixture(t testing.TB, name string) string {
	text, err := os.ReadFile("testdata/" + name + ".json")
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
	for _, name := range []string{"ising-v1", "hard-squares-v1", "potts-v1", "plane-v1", "kings-v2", "columns-v2", "cubic-v2"} {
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
	text := fixture(t, "hard-squares-v1")
	// forged has a checksum that matches.
	forgedFrom := func(text string, change func(*Model)) string {
		m, _ := decode([]byte(text))
		change(m)
		m.identity = m.hash()
		return encoded(t, m)
	}
	forged, kings, columns := func(change func(*Model)) string { return forgedFrom(text, change) }, fixture(t, "kings-v2"), fixture(t, "columns-v2")
	for _, c := range []struct{ text, want string }{
		{"", "not a saved model"},
		{`{"energy":1}`, "not a saved model"},
		{`symbols = ["a", "b"]`, "not a saved model"},
		{text[:len(text)/2], "cut or altered"},
		{strings.Replace(text, `"version":1`, `"version":3`, 1), "version 3"},
		{strings.Replace(text, `"version":1,`, ``, 1), "no version"},
		{strings.Replace(text, "0.7733870032351838", "0.7733870032351", 1), "checksum"},
		{strings.Replace(text, `"activity":1`, `"activity":2`, 1), "checksum"},
		{forged(func(m *Model) { m.Before = 1 << 30 }), "cannot be scanned"},
		{forged(func(m *Model) { m.After, m.Offsets = 1, m.Offsets[:3] }), "9 tables and not 6"},
		{forged(func(m *Model) { m.Horizontal = m.Horizontal[:1] }), "not of 2 symbols"},
		{forged(func(m *Model) { m.Parts[1].Table = m.Parts[1].Table[:2] }), "2 entries and not 4"},
		{forged(func(m *Model) { m.Parts[0].Table[0] = 0.1 }), "sums to"},
		{forged(func(m *Model) { m.Parts[1].Table[2], m.Parts[1].Table[3] = 0.5, 0.5 }), "gives symbol 1"},
		{strings.Replace(kings, `"x":1`, `"x":2`, 1), "checksum"},
		{strings.Replace(kings, `"version":2`, `"version":1`, 1), "checksum"},
		{strings.Replace(columns, `,"by_columns":true`, ``, 1), "checksum"},
		{strings.Replace(columns, `"forbidden":["1`, `"forbidden":["0`, 1), "checksum"},
		{forgedFrom(kings, func(m *Model) { m.Offsets = m.Offsets[:len(m.Offsets)-1] }), "cannot be scanned"},
		{forgedFrom(kings, func(m *Model) { m.Offsets[0].Y = 1 }), "cannot be scanned"},
		{forgedFrom(kings, func(m *Model) { m.Forbidden = []string{"12"} }), "stray"},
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
	f.Add([]byte(fixture(f, "hard-squares-v1")))
	for _, name := range []string{"potts-v1", "kings-v2", "columns-v2", "cubic-v2"} {
		f.Add([]byte(fixture(f, name)))
	}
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
		f, _ := field.New(field.Shape{Width: 6, Height: 4, Depth: len(m.Layers), States: m.Symbols()})
		walker := m.Walk(f.Shape, f.Row)
		for line := range f.Lines() {
			walker.Visit(line, 0, f.Width, func(x, place int) {
				at := walker.From(x, line)
				for symbol, p := range m.Probabilities(at) {
					if p > 0 {
						f.Row(line)[x] = uint8(symbol)
					}
				}
				if place != walker.Place(x, line) || forbids(m.Rule.Energy(at, int(f.Row(line)[x]))) {
					t.Fatalf("a scan goes wrong at %s of %v", f.Position(x, line), f.Symbols)
				}
			})
		}
	})
}
