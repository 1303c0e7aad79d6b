package merw_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/merw-bench/merw"
)

func repeatRows(rows string, times int) string { return strings.Repeat(rows+"/", times-1) + rows }

// Without horizontal bonds each column is a chain, whose spin stays the same with odds exp(2Jv).
func TestIndependentColumnsAreChains(t *testing.T) {
	for _, jv := range []float64{0.7, -0.7} {
		for precision, tolerance := range map[string]float64{"f64": 1e-11, "f32": 1e-5} {
			t.Run(fmt.Sprint(jv, precision), func(t *testing.T) {
				got := ask(t, merw.Ising{Width: 7, Jv: jv, Beta: 1}, merw.Questions{Patterns: []string{repeatRows("+?+/-?+", 300)}, Distance: 301},
					merw.Options{Precision: precision})
				want := 2*math.Log(0.5) - 599*(math.Log1p(math.Exp(2*jv))+math.Log1p(math.Exp(-2*jv)))
				near(t, "log probability", *got.Patterns[0].LogProbability, want, -want*tolerance)
				near(t, "probability, which underflows", got.Patterns[0].Probability, 0, 0)
				for distance, c := range got.Along {
					near(t, "correlation", c.Connected/math.Pow(math.Tanh(jv), float64(distance)), 1, 100*tolerance)
				}
			})
		}
	}
}

func TestIndependentRowsAreRings(t *testing.T) {
	const width, j = 15, 0.8
	got := ask(t, merw.Ising{Width: width, Jh: j, Beta: 1}, merw.Questions{Patterns: []string{"+??+"}, Column: new(13), Distance: width}, merw.Options{})
	decay := func(sites int) float64 { return math.Pow(math.Tanh(j), float64(sites)) }
	ring := func(distance int) float64 { return (decay(distance) + decay(width-distance)) / (1 + decay(width)) }
	for distance := range width/2 + 1 {
		near(t, "correlation", got.Across[distance].Product, ring(distance), 1e-12)
	}
	near(t, "a pattern over the seam", got.Patterns[0].Probability, (1+ring(3))/4, 1e-12)
}

func TestNeighboursCorrelateAsOnsagerFound(t *testing.T) {
	// In the ordered phase spins far apart correlate as the square of Yang's magnetization.
	for j, far := range map[float64]float64{0.15: 0, 1: math.Pow(1-math.Pow(math.Sinh(2), -4), 0.25), -1: math.Pow(1-math.Pow(math.Sinh(2), -4), 0.25)} {
		got := ask(t, merw.NewIsing(16, j), merw.Questions{Patterns: []string{"+", "+/+"}, Distance: 40}, merw.Options{})
		want := -got.Solution.Exact.Onsager.Energy / (2 * j)
		near(t, "along", got.Along[1].Product, want, 1e-10)
		near(t, "across", got.Across[1].Product, want, 1e-10)
		near(t, "far along", got.Along[40].Product, far, 1e-10)
		near(t, "one spin", got.Patterns[0].Probability, 0.5, 1e-12)
		near(t, "two spins", got.Patterns[1].Probability, (1+want)/4, 1e-10)
		near(t, "products", float64(got.AnswerMatvecs), 1+40/2, 0)
	}
}

func TestCorrelationsDecayAsTheGapSays(t *testing.T) {
	for _, model := range []merw.Model{
		merw.NewIsing(10, merw.CriticalJ), merw.Ising{Width: 8, Jh: 0.4, Jv: 0.4, Mu: 0.1, Beta: 1},
		merw.HardSquares{Width: 10, Activity: 2}, merw.Potts{Width: 6, Q: 3, J: 0.9, Beta: 1},
	} {
		got := ask(t, model, merw.Questions{Distance: 300}, merw.Options{Gap: true})
		want := math.Exp(got.Solution.Gap.LogLambda - got.Solution.LogLambda)
		if got.Solution.Gap.Negative {
			want = -want
		}
		near(t, fmt.Sprintf("decay of %+v", model), got.Along[300].Connected/got.Along[299].Connected, want, 1e-8)
	}
}

// These vectors have several pages or groups of sites. The pair table shares no code with a projector.
func TestPatternsOnWideStripsAgreeWithTheScanningModel(t *testing.T) {
	for _, c := range []struct {
		model        merw.Model
		zero, one    string
		width, entry int // of Pr(one | zero before, zero above)
	}{
		{merw.Ising{Width: 16, Jh: 0.3, Jv: -0.2, J2: 0.1, Mu: 0.2, Beta: 1}, "-", "+", 16, 0},
		{merw.HardSquares{Width: 20, Activity: 1}, "0", "1", 20, 0},
		{merw.Potts{Width: 9, Q: 3, J: 0.6, Beta: 1}, "0", "1", 9, 1},
	} {
		above := "?" + c.zero + "/" + c.zero
		for column := 0; column < c.width; column += 4 {
			got := ask(t, c.model, merw.Questions{Patterns: []string{above + c.one, above + "?"}, Column: &column}, merw.Options{Before: new(1), After: new(1)})
			near(t, fmt.Sprint(c.model, column), got.Patterns[0].Probability/got.Patterns[1].Probability, got.Solution.Table[c.entry], 1e-10)
		}
	}
}

func TestVerticalModelApproachesTheClosedForms(t *testing.T) {
	for _, c := range []struct {
		model     merw.Model
		tolerance float64
	}{{merw.NewIsing(12, 0.1), 1e-9}, {merw.HardSquares{Width: 14, Activity: 1}, 2e-5}} {
		got := ask(t, c.model, merw.Questions{Vertical: true}, merw.Options{Before: new(4), After: new(4)})
		near(t, "entropy", *got.Vertical.EntropyError, 0, c.tolerance)
		near(t, "first entry", got.Vertical.Table[0], got.Solution.Table[0], 100*c.tolerance)
	}
}

func TestUnderflowGivesABoundAndNoFalseAnswer(t *testing.T) {
	questions := merw.Questions{Patterns: []string{"+/+", "+-+", "+-+-+-", repeatRows("+-+", 9)}, Distance: 2, Vertical: true}
	got := ask(t, merw.NewIsing(8, 40), questions, merw.Options{})
	near(t, "the ground state", got.Patterns[0].Probability, 0.5, 1e-12)
	near(t, "one flipped spin", *got.Patterns[1].LogProbability, math.Log(0.5)-8*40, 1e-9)
	for _, p := range got.Patterns[2:] {
		if !p.UpperBound || *p.LogProbability != math.Log(1e-250) {
			t.Errorf("got %+v for a pattern that underflows", p)
		}
	}
	near(t, "correlation", got.Along[2].Product, 1, 1e-12)
	near(t, "entropy", got.Vertical.Entropy, 0, 1e-12)
}
