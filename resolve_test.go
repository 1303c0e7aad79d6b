package merw_test

import (
	"encoding/json"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/merw-bench/merw"
)

var forbidden = math.Inf(1)

// families has only its two uniform rows, which never meet. The second weighs exp(lead·width) against the first.
func families(width int, bond, lead float64) merw.Custom {
	return merw.Custom{
		Width: width, Beta: 1, Site: []float64{0, 0},
		Horizontal: [][]float64{{0, forbidden}, {forbidden, bond}}, Vertical: [][]float64{{0, forbidden}, {forbidden, -bond - lead}},
	}
}

func TestPhaseThatUnderflowsInARowStillWins(t *testing.T) {
	for precision, bond := range map[string]float64{"f64": 99, "f32": 19} {
		for _, solver := range []string{"lanczos", "power"} {
			got := solve(t, families(20, bond, 0.05), merw.Options{Precision: precision, Solver: solver})
			near(t, "log_lambda", got.LogLambda, 1, got.Tolerance)
			near(t, "magnetization", got.Magnetization, 1, 1e-9)
		}
	}
}

func TestTieIsDeclined(t *testing.T) {
	_, err := merw.Solve(t.Context(), families(6, 1, 1e-14), merw.Options{})
	if !errors.Is(err, merw.ErrUnresolved) || !errors.Is(err, merw.ErrNoConvergence) || errors.Is(err, merw.ErrRefused) {
		t.Errorf("got %v", err)
	}
}

// At these widths a vector is longer than a tile, and than a piece of the work that goes entry by entry.
func TestTinyFieldMixesTwoPhasesOfAWideStrip(t *testing.T) {
	const width, j = 17, 0.7
	level := solve(t, merw.NewIsing(width, j), merw.Options{Gap: true})
	splitting, yang := 1 / *level.Gap.CorrelationLength, math.Pow(1-math.Pow(math.Sinh(2*j), -4), 0.125)
	for _, options := range []merw.Options{{Solver: "power"}, {Solver: "lanczos", Precision: "f32"}} {
		// The field raises one phase over the other by 3/4 of the splitting, so it has 3/5 of its full effect.
		model := merw.Ising{Width: width, Jh: j, Jv: j, Mu: 0.75 * splitting / (2 * width * yang), Beta: 1}
		near(t, "magnetization", solve(t, model, options).Magnetization, 0.6*yang, max(1e-6, 100*level.Tolerance, map[string]float64{"f32": 1e-3}[options.Precision]))
	}
}

func TestClosePhasesStayWithinTheMemoryLimit(t *testing.T) {
	model, options := merw.Ising{Width: 18, Jh: 1.2, Jv: 1.2, Mu: 1e-15, Beta: 1}, merw.Options{Solver: "power"}
	plan, err := merw.NewPlan(model, options)
	if err != nil {
		t.Fatal(err)
	}
	if got := solve(t, model, options); got.Vectors != 6 || got.PlannedBytes <= plan.PlannedBytes {
		t.Errorf("the plan grew from %+v to %+v", plan, got.Plan)
	}
	options.MaxMemory = plan.PlannedBytes
	if _, err := merw.Solve(t.Context(), model, options); !errors.Is(err, merw.ErrNoConvergence) || !strings.Contains(err.Error(), "more memory") {
		t.Errorf("got %v", err)
	}
}

func TestLongCorrelationLength(t *testing.T) {
	for _, jv := range []float64{5.5, 6.5, -6.5} {
		// On a ring of two, M has the odd eigenvalue e^2Jh·2·sinh 2Jv, and the even ones of a 2 × 2 matrix.
		const jh = 0.4
		a, d, c := math.Exp(2*jh)*2*math.Cosh(2*jv), math.Exp(-2*jh)*2*math.Cosh(2*jv), 2.0
		excess := c*c/((a-d)/2+math.Hypot((a-d)/2, c)) + math.Exp(2*jh)*2*math.Exp(-2*math.Abs(jv))
		want := 1 / math.Log1p(excess/(math.Exp(2*jh)*2*math.Sinh(2*math.Abs(jv))))
		got := solve(t, merw.Ising{Width: 2, Jh: jh, Jv: jv, Beta: 1}, merw.Options{Gap: true}).Gap
		if got.CorrelationLength == nil || got.Negative != (jv < 0) {
			t.Fatalf("got %+v, want a length of %g", got, want)
		}
		near(t, "correlation length", *got.CorrelationLength, want, 1e-8*want)
	}
}

func TestTinySecondEigenvalue(t *testing.T) {
	// One particle is all that a row ever holds, and the ring's sites are alike.
	dilute := solve(t, merw.HardSquares{Width: 6, Activity: 1e-15}, merw.Options{Gap: true})
	near(t, "log_lambda", dilute.Gap.LogLambda, math.Log(1e-15), 1e-9)

	lost := solve(t, merw.Ising{Width: 6, Jh: 0.3, Jv: 1e-15, Beta: 1}, merw.Options{Gap: true})
	text, err := json.Marshal(lost)
	var back merw.Result
	if err != nil || json.Unmarshal(text, &back) != nil || !math.IsNaN(back.Gap.LogLambda) || back.Gap.CorrelationLength != nil || len(back.Unresolved) != 1 {
		t.Errorf("got %s, %v", text, err)
	}
}
