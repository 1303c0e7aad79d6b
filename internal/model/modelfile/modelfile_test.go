package modelfile

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

func fixture(t testing.TB, format int) string {
	t.Helper()
	content, err := os.ReadFile(fmt.Sprintf("testdata/format-%d.toml", format))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func readString(t *testing.T, text string) (merw.Custom, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "m.toml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Read(path)
}

func TestFormat1ReadsTheSameHoweverItIsSaved(t *testing.T) {
	inf, clean := math.Inf(1), fixture(t, 1)
	want := merw.Custom{
		Name: "Widom-Rowlinson", Symbols: []string{"A", "empty", "B"}, Values: []float64{1, 0, -1}, Site: []float64{-0.25, 0, -0.25},
		Horizontal: [][]float64{{0, 0.5, inf}, {0, 0, 0}, {inf, 0, 0}}, Vertical: [][]float64{{0, 0, inf}, {0, 0, 0}, {inf, 0, -1}}, Beta: 1,
	}
	utf16 := func(order unicode.Endianness, mark unicode.BOMPolicy) string {
		text, _ := unicode.UTF16(order, mark).NewEncoder().String(clean)
		return text
	}
	for name, text := range map[string]string{
		"clean": clean, "BOM": "\ufeff" + clean,
		"CRLF": strings.ReplaceAll(clean, "\n", "\r\n"), "CR": strings.ReplaceAll(clean, "\n", "\r"),
		"blank lines": strings.ReplaceAll(clean, "\n", " \n\t\n"), "no last line end": strings.TrimSpace(clean),
		"key case":  strings.NewReplacer("site", "SITE", "vertical", "Vertical").Replace(clean),
		"pasted":    strings.NewReplacer(" =", "\u00a0=", "-0.25", "\u22120.25").Replace(clean),
		"no format": strings.Replace(clean, "format = 1", "", 1),
		"UTF-16LE":  utf16(unicode.LittleEndian, unicode.UseBOM), "UTF-16LE unmarked": utf16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE": utf16(unicode.BigEndian, unicode.UseBOM), "UTF-16BE unmarked": utf16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		if got, err := readString(t, text); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestDefaults(t *testing.T) {
	for symbols, want := range map[string][]float64{
		`[-1, 0.5]`: {-1, 0.5}, `["+1", "-1"]`: {1, -1}, `[7, "hole"]`: {0, 1}, `["inf", "2"]`: {0, 1},
		`[0xA, 0b1_0]`: {10, 2}, `[0o17, 1_000]`: {15, 1000},
	} {
		got, err := readString(t, "symbols = "+symbols+"\nsite = [0, 0]\nhorizontal = [[0, 0], [0, 0]]\nvertical = [[0, 0], [0, 0]]")
		if err != nil || !slices.Equal(got.Values, want) || got.Name != "m" {
			t.Errorf("%s: got %+v, %v", symbols, got, err)
		}
	}
}

func TestMistakesNameFileLineAndKey(t *testing.T) {
	for _, c := range []struct{ old, mistake, want string }{
		{"format = 1", "format = 3\ncolour = 1", ":2: key format: format 3 is newer"},
		{"site =", "forbidden = []\nsite =", ":6: key forbidden: this needs format = 2"},
		{"site =", "parameters.J = 1\nsite =", ":6: key parameters.J: this needs format = 2"},
		{"format = 1", `format = "one"`, ":2: key format: the string \"one\" is not a format"},
		{"site =", "sites =", ":6: key sites: unknown"},
		{"site =", "#", ":16: key site: missing"},
		{"values =", "Site =", ":6: key site: already given on line 5"},
		{"format = 1", "[model]", ":2: key model: a model file has no [sections]"},
		{`"Widom-Rowlinson"`, "3", ":3: key name: 3 is not a name"},
		{`"Widom-Rowlinson"`, "\"Caf\xe9\"", ":3: key name: the text is not UTF-8"},
		{`"B"`, `"A"`, `:4: key symbols: the string "A" appears twice`},
		{`"A", "empty", "B"`, "1, 0, 1.0", ":4: key symbols: 1.0 appears twice"},
		{`"B"`, "true", ":4: key symbols: true is not a symbol"},
		{`, "empty", "B"`, "", ":4: key symbols: an alphabet of 1 is out of range"},
		{"-1.0", "inf", ":5: key values: inf is not a value"},
		{"-0.25", "-0,25", ":6: key site: a list has length 4, not 3"},
		{"-0.25", "1e999", ":6: key site: 1e999 is not an energy"},
		{"[-0.25, 0, -2.5e-1]", "0", ":6: key site: 0 is not a list"},
		{"[0, 0.5, inf],", "", ":7: key horizontal: a list has length 2"},
		{"[+inf, 0, 0]", "[0, 0]", ":10: key horizontal: a list has length 2"},
		{"[+inf, 0, 0]", "[]", ":7: key horizontal: a list has length 0"},
		{"+inf", "-inf", ":10: key horizontal: -inf is not an energy"},
		{"+inf", "nan", ":10: key horizontal: nan is not an energy"},
		{"+inf", `"inf"`, `:10: key horizontal: the string "inf" is not an energy`},
		{"+inf,", "+inf", ":10: key horizontal: not valid TOML"},
		{"-1],\n]", "-1],", ":15: key vertical: not valid TOML"},
		{"[inf, 0, -1]", "[inf, 2, -1]", `:15: key vertical: the pair ("B", "empty") has energy 2 but ("empty", "B") has 0`},
		{"# Every", "#" + strings.Repeat(" ", maxBytes), " is larger than the limit of 1 MiB"},
	} {
		_, err := readString(t, strings.Replace(fixture(t, 1), c.old, c.mistake, 1))
		if !errors.Is(err, refusal.Err) || !strings.Contains(err.Error(), "m.toml"+c.want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("got %v, want a refusal with %q", err, c.want)
		}
	}
}

func TestEveryTruncationIsRefused(t *testing.T) {
	text := strings.TrimSpace(fixture(t, 1))
	for length := range len(text) {
		if _, err := readString(t, text[:length]); !errors.Is(err, refusal.Err) {
			t.Fatalf("cut at %d: got %v", length, err)
		}
	}
}
