package circuitfile_test

import (
	"errors"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/merw-bench/merw/internal/circuit"
	"github.com/merw-bench/merw/internal/circuit/circuitfile"
)

func fixture(t testing.TB) string {
	content, err := os.ReadFile("testdata/format1.circuit")
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func TestFormat1(t *testing.T) {
	// The matrix has rows that sum to 2, site 1 is 0 with weight 1+3, and x leaves 4 · (1+3) endings.
	want := math.Log(2 * (4/math.E + 6*math.E) * math.Pow(2*math.Cosh(1), 2) * 2 * 16)
	text := fixture(t)
	for _, text := range []string{text, strings.ToUpper(text), strings.NewReplacer(" -> ", "→", " = ", "=", "\n", " # note\n\n\t").Replace(text)} {
		c, err := circuitfile.Parse(text)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := circuit.Run(t.Context(), c, circuit.Options{}); err != nil || math.Abs(got.LogZ-want) > 1e-13 {
			t.Errorf("ln Z is %v, want %v (%v)", got.LogZ, want, err)
		}
	}
}

var refusals = map[string]string{
	"":                                    "line 1: there is no circuit",
	"format 2\nqubits 3":                  "line 1: format 2 is newer than format 1",
	"format one":                          `line 1: "one" is not a format number`,
	"x 0":                                 `line 1: "x" comes before the sites`,
	"p cnf 1 1":                           "line 1: this looks like a DIMACS file",
	"sites 41":                            "line 1: 41 sites at once are too many: the limit is 40",
	"sites 40\nsplit 0 -> 0 40":           "line 2: 41 sites at once are too many",
	"sites 2 3":                           "line 1: sites takes one value",
	"sites 2\nsites 2":                    "line 2: the sites are given twice",
	"sites 2\n\nh 0":                      `line 3: unknown gate "h"`,
	"sites 2\nx 2":                        "line 2: site 2 is out of range: the sites here are 0 1",
	"sites 2\nx -1":                       "line 2: site -1 is out of range",
	"sites 2\nx 0-9223372036854775807":    "line 2: the list has more sites",
	"sites 2\nx 0,1":                      `line 2: "0,1" is not a site`,
	"sites 2\nx":                          "line 2: no site is named",
	"sites 5\nor 0 1 -> 1\nnot 0":         "line 3: site 0 is out of range: the sites here are 1-4",
	"sites 2\ncnot 0 0":                   "line 2: site 0 is named twice",
	"sites 2\ncx 0":                       "line 2: cx needs two sites",
	"sites 20\ncnot all":                  "line 2: 20 sites are too many for one cnot gate",
	"sites 2\nsplit 0 5":                  "line 2: split needs an arrow",
	"sites 2\nsplit 0 -> 0 1":             "line 2: site 1 exists already",
	"sites 2\nsplit 0 -> 5 5":             "line 2: site 5 is named twice",
	"sites 2\nor 0 -> 2 3":                "line 2: or leads from some sites to one",
	"sites 2\nmatrix 0 =\n1 2\n3 -4":      "line 4: weight -4 is negative",
	"sites 2\nmatrix 0 = 1 2 3":           "line 2: these sites need 4 weights, not 3",
	"sites 2\nmatrix 0 1 2 3 4":           "line 2: a matrix needs =",
	"sites 9\nmatrix all = 1":             "line 2: a table of 2^18 weights is too large",
	"sites 2\nleft 0 = 1 1e-400":          "line 2: weight 1e-400 is below the limit",
	"sites 2\nleft 0 = 1 nan":             `line 2: "nan" is not a finite number`,
	"sites 2\nleft 0 = 1 0,5":             `line 2: "0,5" is not a finite number`,
	"sites 2\nleft 0":                     "line 2: an amplitude needs weights or values",
	"sites 2\nleft 0 is 2":                `line 2: "2" is not a value`,
	"sites 3\nleft all is 01":             "line 2: is has 2 values: give 1, or 3",
	"sites 2\nleft 0 is 1\nleft all is 0": "line 3: site 0 has its amplitude from line 2",
	"sites 2\nright 0 is 1\nx 0":          "line 3: a gate follows the right amplitude of line 2",
	"sites 3\nising jh 1 2":               "line 2: jh has 2 values: give 1, or 3, one for each bond of a cyclic row",
	"sites 3\nising j 1 j 2":              "line 2: j is given twice",
	"sites 3\nising j 1 jh 1 jv 1":        "line 2: j has no effect",
	"sites 3\nrow jv 1":                   `line 2: "jv" is not one of the keys on, jh, mu`,
	"sites 3\nbeta 1e3\nising j 1e4":      "line 3: beta times 1e4 is out of range",
	"sites 3\nboundary twisted":           `line 2: unknown boundary "twisted"`,
	"sites 13\nobserve all":               "line 2: 13 sites are too many to observe",
	"sites 2\nrepeat 3":                   "line 2: repeat needs a count and a gate",
	"sites 2\nrepeat 0 x 0":               "line 2: repeat 0 does nothing",
	"sites 2\nrepeat 2 split 0 -> 0 2":    "line 2: a gate that adds or removes sites cannot be repeated",
	"sites 2\nrepeat 100001 x 0":          "line 2: the circuit passes the limit of 100000 gates",
	"sites 2\nrepeat 100000 x 0\nnot 0":   "line 3: the circuit passes the limit of 100000 gates",
}

func TestRefusalsNameTheLineAndTheReason(t *testing.T) {
	for text, want := range refusals {
		if _, err := circuitfile.Parse(text); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(fixture(f))
	for text := range refusals {
		if !strings.Contains(text, "10000") {
			f.Add(text)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		c, err := circuitfile.Parse(text)
		if at, located := errors.AsType[*circuit.LineError](err); located && at.Line >= 1 && at.Line <= 1+strings.Count(text, "\n") {
			return
		} else if err != nil {
			t.Fatalf("%v names no line of the text", err)
		}
		if c.Width > 8 || len(c.Layers) > 100 {
			return
		}
		got, err := circuit.Run(t.Context(), c, circuit.Options{Layers: []int{0, len(c.Layers) - 1}, Samples: 2})
		if err != nil || !(got.LogZ < math.Inf(1)) {
			t.Fatalf("ln Z is %v, %v", got.LogZ, err)
		}
		for _, m := range got.Marginals {
			for _, p := range m.Ones {
				if !(p >= 0 && p <= 1) {
					t.Fatalf("a marginal is %v", p)
				}
			}
		}
	})
}
