package sat

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/merw-bench/merw/internal/sys/refusal"
)

func count(t testing.TB, f Formula, o Options) Result {
	t.Helper()
	r, err := Count(t.Context(), f, o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// randomFormula has clauses of shortest to longest literals, which may repeat or contradict each other.
func randomFormula(seed uint64, variables, clauses, shortest, longest int) Formula {
	random, f := rand.New(rand.NewPCG(seed, 2)), Formula{Variables: variables, Clauses: make([][]int8, clauses)}
	for i := range f.Clauses {
		for range shortest + random.IntN(longest-shortest+1) {
			f.Clauses[i] = append(f.Clauses[i], int8((1+random.IntN(variables))*(2*random.IntN(2)-1)))
		}
	}
	return f
}

func holds(f Formula, row int) bool {
	for _, clause := range f.Clauses {
		if !slices.ContainsFunc(clause, func(l int8) bool { return l > 0 == (row>>(max(l, -l)-1)&1 == 1) }) {
			return false
		}
	}
	for _, clause := range f.XORs {
		odd := false
		for _, l := range clause {
			odd = odd != (l > 0 == (row>>(max(l, -l)-1)&1 == 1))
		}
		if !odd {
			return false
		}
	}
	return true
}

func rowOf(assignment []int) (row int) {
	for _, literal := range assignment {
		if literal > 0 {
			row |= 1 << (literal - 1)
		}
	}
	return row
}

func TestCountsAgreeWithEnumeration(t *testing.T) {
	unsatisfiable := 0
	for seed := range 114 {
		variables := 1 + seed%19
		f := randomFormula(uint64(seed), variables, variables*(1+seed%5), 1+min(1, seed%4), 5)
		models, trueIn := uint64(0), make([]uint64, variables)
		for row := range 1 << variables {
			if holds(f, row) {
				models++
				for i := range trueIn {
					trueIn[i] += uint64(row >> i & 1)
				}
			}
		}
		got := count(t, f, Options{Seed: uint64(seed), Threads: 1 + seed%3})
		if models == 0 {
			unsatisfiable, trueIn = unsatisfiable+1, nil
		}
		if got.Models != models || !slices.Equal(got.TrueIn, trueIn) || models > 0 && !holds(f, rowOf(got.Assignment)) {
			t.Fatalf("%v: got %+v, want %d models, true in %v", f, got, models, trueIn)
		}
	}
	if unsatisfiable < 10 || unsatisfiable > 70 {
		t.Errorf("%d formulas are unsatisfiable: the draw should hold both kinds", unsatisfiable)
	}
}

// Words without two neighbouring ones are counted by the Fibonacci numbers.
func TestWideFormulas(t *testing.T) {
	for variables, want := range map[int8]uint64{30: 2178309, 33: 9227465} {
		f := Formula{Variables: int(variables)}
		for v := int8(1); v < variables; v++ {
			f.Clauses = append(f.Clauses, []int8{-v, -v - 1})
		}
		if got := count(t, f, Options{}); got.Models != want || got.TrueIn[0] != got.TrueIn[variables-1] {
			t.Errorf("%d variables: got %+v, want %d models", variables, got, want)
		}
	}
}

func TestTheAssignmentIsUniform(t *testing.T) {
	// Variables 1, 8 and 17 lie in a word, in a page and above it. They are not all false, and the others are true.
	f := Formula{Variables: 17, Clauses: [][]int8{{1, 8, 17}}}
	for v := range int8(16) {
		if v+1 != 1 && v+1 != 8 {
			f.Clauses = append(f.Clauses, []int8{v + 1})
		}
	}
	const models, each = 7, 100
	drawn, chiSquare := map[int]float64{}, 0.0
	for seed := range uint64(models * each) {
		drawn[rowOf(count(t, f, Options{Seed: seed, Threads: 1}).Assignment)]++
	}
	for _, times := range drawn {
		chiSquare += (times - each) * (times - each) / each
	}
	if len(drawn) != models || (distuv.ChiSquared{K: models - 1}).Survival(chiSquare) < 0.001 {
		t.Errorf("the draws are %v", drawn)
	}
}

func TestCancellationStopsACount(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := Count(ctx, Formula{Variables: MaxVariables}, Options{Progress: func(float64) { cancel() }})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

var readable = map[string][][]int8{
	"c note\np cnf 3  2 \n 1 -2 0\n3 0\n%\n0\n\n": {{1, -2}, {3}},
	"P CNF 3 2\nC note\n1\n\n-2\n0 3 0 c note":    {{1, -2}, {3}},
	"p cnf 3 2\n1 -2 0\n+3":                       {{1, -2}, {3}},
	"p cnf 3 2\n1 -2 0\n3 0\n0":                   {{1, -2}, {3}},
	"p cnf 3 2\n1 1 -1 0\n0":                      {{1, 1, -1}, nil},
	"p cnf 3 0":                                   nil,
}

func TestDIMACS(t *testing.T) {
	for text, want := range readable {
		if got, warning, err := parse("f", text); err != nil || warning != nil || !reflect.DeepEqual(got, Formula{Variables: 3, Clauses: want}) {
			t.Errorf("%q: got %v, %q, %v", text, got, warning, err)
		}
	}
	got, warning, err := parse("f", "c\np cnf 3 5\n1 0")
	if err != nil || len(got.Clauses) != 1 || len(warning) != 1 || !strings.HasPrefix(warning[0], "f:2: the header declares 5 clauses and the file holds 1") {
		t.Errorf("a wrong count gives %v, %q, %v", got, warning, err)
	}
}

func TestRefusalsNameTheLineAndTheReason(t *testing.T) {
	for text, want := range map[string]string{
		"":                                 "f:1: there is no formula",
		"c\n1 2 0":                         `f:2: "1 2 0" comes before the header`,
		"c\np cnf 37 1":                    "f:2: 37 variables are too many: the limit is 36",
		"p wcnf 3 1 5":                     `f:1: "p wcnf 3 1 5" is not a CNF header`,
		"p cnf -3 1":                       `f:1: "p cnf -3 1" is not a CNF header`,
		"p cnf 3 1\np cnf 3 1":             "f:2: a second header",
		"p cnf 3 1\n1\n-4 0":               "f:3: literal -4 is out of range",
		"p cnf 3 1\n1 x 0":                 `f:2: "x" is not a literal`,
		"p cnf 3 1\n1 0\n%\n2 0":           "f:4: text follows the % line",
		"p cnf 3 1\n1\nx2 0":               "f:3: an XOR clause begins before",
		"c ind 4 0\np cnf 3 0":             "f:1: variable 4 is out of range",
		"p cnf 3 0\nc p show -1 0":         `f:2: "-1" is not a variable to show`,
		"p cnf 3 0\nc p weight -4 1 0":     "f:2: variable 4 is out of range",
		"p cnf 3 0\nc p weight 1 2 0":      "f:2: literal 1 has a weight that is no probability",
		"p cnf 3 0\nc p weight 1 1 0 0":    "f:2: write a weight as",
		"p cnf 3 0\nc p weight 1 1e-999 0": "f:2: write a weight as",
		"p cnf 3 0\nc p weight 1 0/0 0":    "f:2: write a weight as",
		"c p weight 1 1\nc p weight 1 0":   "f:2: literal 1 has another weight on line 1",
		"c t amc-complex":                  "f:1: the kind of count",
		"c MUST MULTIPLY BY 2**3":          "f:1: a preprocessor's factor",
		"c max 1 2 0":                      "f:1: the directive",
		"c weights 0.3 0.7":                "f:1: the directive",
		"c p forall 1 0":                   "f:1: the directive",
		"p cnf 3 0\nw 1 0.5":               "f:2: weights on w lines would change the answer",
		"p cnf 3 0\ne 1 2 0":               "f:2: quantifiers would change the answer",
		"p cnf 1 1\n" + strings.Repeat("0 ", maxClauses+1): "f:2: the formula passes the limit of 200000 clauses",
	} {
		if _, _, err := parse("f", text); !errors.Is(err, refusal.Err) || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %s", text, err, want)
		}
	}
}

func FuzzDIMACS(f *testing.F) {
	for text := range readable {
		f.Add(text)
	}
	f.Add(everyDirective)
	f.Fuzz(func(t *testing.T, text string) {
		formula, _, err := parse("f", text)
		if err != nil && !errors.Is(err, refusal.Err) {
			t.Fatalf("%v is no refusal", err)
		}
		if err != nil || formula.Variables > 10 {
			return
		}
		if got, err := Count(t.Context(), formula, Options{}); err == nil {
			compareWithEnumeration(t, formula, got)
		} else if !errors.Is(err, errOutOfRange) {
			t.Fatal(err)
		}
	})
}

func BenchmarkCount(b *testing.B) {
	for _, size := range [][2]int{{20, 91}, {30, 129}, {30, 0}, {36, 155}, {36, 0}} {
		f := randomFormula(1, size[0], size[1], 3, 3)
		b.Run(fmt.Sprintf("variables=%d/clauses=%d", size[0], size[1]), func(b *testing.B) {
			for b.Loop() {
				count(b, f, Options{})
			}
		})
	}
}
