package sat

import (
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

const everyDirective = `c t pwmc
c ind 3 0
c p cnf 9 9
c t is for time, and ind 2 is prose
c max 3 literals
p cnf 4 3
c p show 1 3 0
c p optshow 1 2 3 0
c MUST MULTIPLY BY 1 0
c p weight 1 1/4 0
c p weight 3 -2e0 0
c p weight -3 5 0
c p weight 2 7 0
1 2 0
x-1 2 0
x 3
4 0
`

func TestDirectives(t *testing.T) {
	want := Formula{4, [][]int8{{1, 2}}, [][]int8{{-1, 2}, {3, 4}}, []int{1, 3}, [][2]float64{{0.75, 0.25}, {1, 1}, {5, -2}, {1, 1}}}
	got, warnings, err := parse("f", everyDirective)
	if err != nil || !reflect.DeepEqual(got, want) || len(warnings) != 2 || warnings[0][:5] != "f:10:" || warnings[1][:5] != "f:13:" {
		t.Errorf("got %v, %q, %v", got, warnings, err)
	}
}

// compareWithEnumeration collects the distinct patterns of the shown variables.
func compareWithEnumeration(t *testing.T, f Formula, got Result) {
	t.Helper()
	shown, mask := f.Shown, 0
	for v := 1; f.Shown == nil && v <= f.Variables; v++ {
		shown = append(shown, v)
	}
	for _, v := range shown {
		mask |= 1 << (v - 1)
	}
	seen, trueIn, weightIn := make([]bool, 1<<f.Variables), make([]uint64, len(shown)), make([]float64, len(shown))
	var weights []float64
	for row := range seen {
		if seen[row&mask] || !holds(f, row) {
			continue
		}
		weight := 1.0
		for i := 0; f.Weights != nil && i < len(shown); i++ {
			weight *= f.Weights[shown[i]-1][row>>(shown[i]-1)&1]
		}
		for i, v := range shown {
			trueIn[i] += uint64(row >> (v - 1) & 1)
			weightIn[i] += float64(row>>(v-1)&1) * weight
		}
		seen[row&mask], weights = true, append(weights, weight)
	}
	if got.Models != uint64(len(weights)) || weights != nil && (!slices.Equal(got.TrueIn, trueIn) || !holds(f, rowOf(got.Assignment))) {
		t.Fatalf("%v: got %+v, want %d models, true in %v", f, got, len(weights), trueIn)
	}
	if w, total := got.Weighted, floats.SumCompensated(weights); (w == nil) != (f.Weights == nil) || w != nil && math.Abs(w.Weight-total) > w.Error {
		t.Fatalf("%v: got %+v, want weight %v", f, w, total)
	} else if floats.Scale(1/total, weightIn); w != nil && w.Marginals != nil && !floats.EqualApprox(w.Marginals, weightIn, 1e-6) {
		t.Fatalf("%v: got %+v, want marginals %v", f, w, weightIn)
	}
}

func TestProjectedAndWeightedCountsAgreeWithEnumeration(t *testing.T) {
	random, withMarginals := rand.New(rand.NewPCG(3, 4)), 0
	for seed := range uint64(133) {
		variables := 1 + int(seed%19)
		f := randomFormula(seed, variables, random.IntN(3*variables), 2, 5)
		f.XORs = randomFormula(^seed, variables, random.IntN(4), 1, 5).Clauses
		if seed%7 > 0 { // the shown variables end within a word, within a page or beyond
			f.Shown = random.Perm(variables)[:min(variables, []int{0, 1, 2, 5, 11, 15, 18}[random.IntN(7)])]
			for i := range f.Shown {
				f.Shown[i]++
			}
			slices.Sort(f.Shown)
		}
		for i := 0; seed%3 > 0 && i < variables; i++ {
			f.Weights = append(f.Weights, [2]float64{2 * random.Float64(), random.Float64() - 0.2*float64(seed%3-1)})
		}
		got := count(t, f, Options{Seed: seed, Threads: 1 + int(seed%2)})
		if compareWithEnumeration(t, f, got); got.Weighted != nil && got.Weighted.Marginals != nil {
			withMarginals++
		}
	}
	if withMarginals < 50 {
		t.Errorf("only %d formulas had weighted marginals", withMarginals)
	}
}

func TestWeightsThatCancelOrLeaveTheRange(t *testing.T) {
	if w := count(t, Formula{Variables: 2, Weights: [][2]float64{{0.1, -0.1}, {3, 4}}}, Options{}).Weighted; math.Abs(w.Weight) > w.Error || w.Marginals != nil {
		t.Errorf("got %+v", w)
	}
	tiny := [][2]float64{{1, 1e-200}, {1, 1e-200}}
	if w := count(t, Formula{Variables: 2, Weights: tiny}, Options{}).Weighted; w.Weight != 1 {
		t.Errorf("got %+v", w)
	}
	for _, weights := range [][][2]float64{tiny, {{1, 1e200}, {1, 1e200}}} {
		if got, err := Count(t.Context(), Formula{Variables: 2, Clauses: [][]int8{{1}, {2}}, Weights: weights}, Options{}); !errors.Is(err, errOutOfRange) {
			t.Errorf("got %+v, %v", got.Weighted, err)
		}
	}
}
