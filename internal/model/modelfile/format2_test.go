package modelfile

import (
	"errors"
	"maps"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

func TestFormat2ReadsTheSameHoweverItIsWritten(t *testing.T) {
	inf, clean := math.Inf(1), fixture(t, 2)
	want := merw.Custom{
		Name: "every key", Symbols: []string{"a", "b", "c"}, Values: []float64{1, -0.5, -0.5}, Site: []float64{0.5, 0, -0.75},
		Horizontal: [][]float64{{-1, 0.5, inf}, {0, -1, 0}, {0, 0, -1}}, Vertical: [][]float64{{-2, 1, 0}, {0, -2, 2}, {3, 0, -2}},
		Diagonal: [][]float64{{0, 0.25, 0}, {0, 0, 0}, {0, 0, inf}}, Antidiagonal: [][]float64{{0, 0, 0}, {math.Ln2, 0, 0}, {0, 0, 0}},
		Forbidden: []string{"abc", "[ab]?/?c", "b/?/b"}, Parameters: map[string]float64{"J": 1, "D": 0.5, "z": 0.5}, Beta: 1,
	}
	top, section, _ := strings.Cut(clean, "[parameters]\n")
	entries := strings.Split(strings.TrimSpace(section), "\n")
	for name, text := range map[string]string{
		"clean": clean, "CRLF": "\ufeff" + strings.ReplaceAll(clean, "\n", "\r\n"),
		"letter case":  strings.NewReplacer("[parameters]", "[Parameters]", `"-J"`, `"-j"`, "cos", "Cos", "pi", "PI").Replace(clean),
		"typeset":      strings.NewReplacer("2*pi", "2·π", "-J", "\u2212J").Replace(clean),
		"inline table": "parameters = {" + strings.Join(entries, ", ") + "}\n" + top,
		"dotted keys":  "parameters." + strings.Join(entries, "\nparameters.") + "\n" + top,
	} {
		if got, err := readString(t, text); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestTablesMayBeLeftOut(t *testing.T) {
	free := [][]float64{{0, 0}, {0, 0}}
	want := merw.Custom{Name: "m", Symbols: []string{"0", "1"}, Values: []float64{0, 1}, Site: free[0], Horizontal: free, Vertical: free, Beta: 1}
	if got, err := readString(t, "format = 2\nsymbols = [0x0, 0x1]"); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestSettingParameters(t *testing.T) {
	f, err := decode("m.toml", fixture(t, 2))
	if err != nil {
		t.Fatal(err)
	}
	if m, err := f.Model(map[string]float64{"J": 3}); err != nil || m.Site[2] != -2.75 || m.Vertical[0][0] != -6 {
		t.Errorf("Jv follows J: got %+v, %v", m, err)
	}
	m, err := f.Model(map[string]float64{"Jv": 7, "z": 0})
	if err != nil || m.Vertical[0][0] != -7 || !math.IsInf(m.Antidiagonal[1][0], 1) ||
		!maps.Equal(m.Parameters, map[string]float64{"J": 1, "D": 0.5, "z": 0, "Jv": 7}) {
		t.Errorf("Jv is set: got %+v, %v", m, err)
	}
	const want = `m.toml:18: key antidiagonal: the expression "-log(z)" is undefined at J = 1, D = 0.5, z = -1, Jv = 2`
	if _, err := f.Model(map[string]float64{"z": -1}); !errors.Is(err, refusal.Err) || !strings.HasPrefix(err.Error(), want) {
		t.Errorf("got %v", err)
	}
}

func TestMistakesOfFormat2(t *testing.T) {
	for _, c := range []struct{ old, mistake, want string }{
		{"symbols =", "#", ":29: key symbols: missing"},
		{`"b/?/b"`, `"b/?/?/b"`, `:22: key forbidden: pattern "b/?/?/b" is 4 high and 1 wide: a forbidden shape is at most 3`},
		{`"abc"`, `"abca"`, `:20: key forbidden: pattern "abca" is 1 high and 4 wide`},
		{`"abc"`, `"a1"`, `:20: key forbidden: pattern "a1" has a stray '1'`},
		{`"abc"`, `"??"`, `:20: key forbidden: pattern "??" matches everywhere`},
		{`"abc"`, `11`, `:20: key forbidden: 11 is not a shape`},
		{`"abc",`, strings.Repeat(`"abc",`, maxShapes), ":19: key forbidden: 514 shapes are more than the limit"},
		{`[0, "-J", 0]`, `[0, "-K", 0]`, `:9: key horizontal: in the expression "-K", K is an unknown parameter: use J, D, z, Jv`},
		{`[0, "-J", 0]`, `[0, "2J", 0]`, `:9: key horizontal: in the expression "2J", "J" stands where one of`},
		{`[0, "-J", 0]`, `[0, "J/0", 0]`, `:9: key horizontal: the expression "J/0" is undefined`},
		{`[0, "-J", 0]`, `[0, "-inf", 0]`, `:9: key horizontal: the expression "-inf" is -inf, and so not an energy`},
		{`[0, "-J", 0]`, `[0, -J, 0]`, `:9: key horizontal: not valid TOML`},
		{"D = 0.5", `D = "Jv"`, `:27: key parameters.D: in the expression "Jv", Jv is an unknown parameter: use J,`},
		{"D = 0.5", "J = 2", ":27: key parameters.J: already given on line 26"},
		{"D = 0.5", "D = inf", ":27: key parameters.D: inf is not a value"},
		{"D = 0.5", "Beta = 2", ":27: key parameters.Beta: the name Beta has a meaning of its own"},
		{"D = 0.5", "D-1 = 2", ":27: key parameters.D-1: not a name"},
		{"D = 0.5", "site = [0, 0, 0]", ":27: key parameters.site: every key below [parameters] belongs to it"},
		{"[parameters]", "[params]", ":25: key params: a model file has no [sections] but [parameters]"},
		{"[parameters]", "[[parameters]]", ":25: key parameters: write a line [parameters]"},
	} {
		_, err := readString(t, strings.Replace(fixture(t, 2), c.old, c.mistake, 1))
		if !errors.Is(err, refusal.Err) || !strings.Contains(err.Error(), "m.toml"+c.want) {
			t.Errorf("got %v, want a refusal with %q", err, c.want)
		}
	}
}

func TestRuleThatAllowsNothingIsBlamedOnALine(t *testing.T) {
	for _, c := range []struct {
		rule  string
		width int
		want  string
	}{
		{"forbidden = [\n'0',\n'1',\n'11']", 8, ":5: key forbidden"},
		{"forbidden = ['0/0', '1/1']\nvertical = [[0, 0], [inf, 0]]\nsite = [0, 1]", 30, ":4: key vertical"},
		{"forbidden = ['00',\n'11']", 7, ":4: key forbidden"},
		{"forbidden = ['00',\n'11']", 8, ""},
		{"site = [inf, 0]\nantidiagonal = [[0, 0], [0, inf]]", merw.Infinite, ":4: key antidiagonal"},
	} {
		f, err := decode("m.toml", "format = 2\nsymbols = [0, 1]\n"+c.rule)
		if err != nil {
			t.Fatal(err)
		}
		m, _ := f.Model(nil)
		m.Width = c.width
		if err := f.CheckAllowed(m); (err == nil) != (c.want == "") || err != nil && !strings.HasPrefix(err.Error(), "m.toml"+c.want) {
			t.Errorf("%q at width %d: got %v, want %q", c.rule, c.width, err, c.want)
		}
	}
}

func FuzzModelFile(f *testing.F) {
	f.Add(fixture(f, 1))
	f.Add(fixture(f, 2))
	f.Add("format=2\nsymbols=[0,1]\nforbidden=['0/1','1']\nsite=['a',0]\nparameters={a='1^(2)'}")
	f.Fuzz(func(t *testing.T, text string) {
		file, err := decode("m.toml", text)
		if err == nil {
			m, _ := file.Model(nil)
			m.Width = 3
			if err = file.CheckAllowed(m); err == nil {
				if _, err := merw.NewPlan(m, merw.Options{}); err != nil && !errors.Is(err, refusal.Err) {
					t.Error(err)
				}
				return
			}
		}
		if !errors.Is(err, refusal.Err) || !strings.HasPrefix(err.Error(), "m.toml:") || strings.HasPrefix(err.Error(), "m.toml:0") {
			t.Errorf("%v is not a refusal with a line", err)
		}
	})
}
