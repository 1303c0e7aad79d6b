package merw_test

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/merw-bench/merw"
)

func TestReferenceRules(t *testing.T) {
	var groups struct {
		BuiltIn []struct {
			Input struct {
				merw.Ising
				Model string
				J     float64
			}
			Want merw.Result
		} `json:"built_in"`
	}
	if err := json.Unmarshal(read(t, "testdata/rules.json"), &groups); err != nil || len(groups.BuiltIn) == 0 {
		t.Fatal("no cases: ", err)
	}
	for _, c := range groups.BuiltIn {
		ising := c.Input.Ising
		if ising.Jh, ising.Jv, ising.Beta = c.Input.J, c.Input.J, 1; ising.Lattice == merw.Triangular {
			ising.Jt = c.Input.J
		}
		hard := merw.HardSquares{Width: ising.Width, Activity: 1, Boundary: ising.Boundary}
		model := map[string]merw.Model{"": ising, "kings": merw.Kings(hard), "hard-hexagons": merw.HardHexagons(hard)}[c.Input.Model]
		for _, options := range []merw.Options{{}, {Backend: "purego", Solver: "power"}, {NoSymmetry: true}} {
			near(t, fmt.Sprintf("%+v, %+v", model, options), solve(t, model, options).LogLambda, c.Want.LogLambda, 1e-12*c.Want.LogLambda)
		}
	}
}

// The eigenvalues are from a run of LattTMat (Hu and Charbonneau).
func TestReferenceCylindersWithDiagonals(t *testing.T) {
	for _, c := range []struct {
		width         int
		j, jd, lambda float64
	}{{16, 0.5, -0.1, 2038005.643180571}, {24, 0.5, -0.1, 2908718518.268253}, {24, 0.3, 0.15, 5567966457.992496}} {
		if model := merw.NewIsing(c.width, c.j); c.width <= *widest {
			model.Jd = c.jd
			near(t, fmt.Sprint(c), solve(t, model, merw.Options{}).LogLambda, math.Log(c.lambda), 1e-12*math.Log(c.lambda))
		}
	}
}

func forbidding(width int, boundary merw.Boundary, shapes ...string) merw.Custom {
	free := [][]float64{{0, 0}, {0, 0}}
	return merw.Custom{Width: width, Boundary: boundary, Beta: 1, Site: free[0], Horizontal: free, Vertical: free, Forbidden: shapes}
}

// Lines without three ones in a row grow by the tribonacci constant, whichever way they run.
func TestShapesAlongOneLine(t *testing.T) {
	const tribonacci = 1.839286755214161
	for shape, width := range map[string]int{"1/1/1": 6, "1??/?1?/??1": 5, "??1/?1?/1??": 4} {
		near(t, shape, solve(t, forbidding(width, merw.Cyclic, shape), merw.Options{}).LogLambda, float64(width)*math.Log(tribonacci), 1e-12)
	}
	near(t, "open rows", solve(t, forbidding(12, merw.Open, "111"), merw.Options{}).LogLambda, math.Log(1705), 1e-12)
	near(t, "rings", solve(t, forbidding(12, merw.Cyclic, "111"), merw.Options{}).LogLambda, math.Log(1499), 1e-12)
}

// A ring without one of its three bonds is the square lattice, sheared or not.
func TestTriangularLatticeWithoutABondIsSquare(t *testing.T) {
	want := solve(t, merw.Ising{Width: 13, Jh: 0.3, Jv: 0.55, Beta: 1}, merw.Options{}).Exact.Kaufman
	for _, model := range []merw.Ising{{Jv: 0.55}, {Jt: 0.55}} {
		model.Width, model.Jh, model.Beta, model.Lattice = 13, 0.3, 1, merw.Triangular
		got := solve(t, model, merw.Options{})
		near(t, "log_lambda", got.LogLambda, want.LogLambda, 1e-11)
		near(t, "energy", got.Energy, want.Energy, 1e-9)
	}
}

// The rule goes round four symbols, so three eigenvalues come within 1e-4 of the first in size.
func TestLongLengthOfACycleIsRightOrDeclinedInFloat32(t *testing.T) {
	const along, against, length = -1.64, 5.73, 13198.008555551516
	model := merw.Custom{
		Width: 2, Beta: 1, Boundary: merw.Open, Values: []float64{0, 1, 2, 3}, Site: []float64{0, 0, 0.802, 0},
		Horizontal: [][]float64{{along, 0, 0, 0}, {0, along, 0, 0}, {0, 0, along, 0}, {0, 0, 0, along}},
		Vertical:   [][]float64{{against, 0, against, against}, {against, against, 0, against}, {against, against, against, 0}, {0, against, against, against}},
	}
	near(t, "f64", *solve(t, model, merw.Options{Gap: true}).Gap.CorrelationLength, length, 1e-6*length)
	if got := solve(t, model, merw.Options{Gap: true, Precision: "f32", Solver: "power", Backend: "purego"}).Gap.CorrelationLength; got != nil {
		near(t, "f32", *got, length, 1e-2*length)
	}
}

func TestRelabellingsShortenTheVectorsOfARule(t *testing.T) {
	model := merw.Potts{Width: 8, Q: 3, J: 0.63, Beta: 1, Lattice: merw.Triangular}
	reduced, whole := solve(t, model, merw.Options{}), solve(t, model, merw.Options{NoSymmetry: true})
	if agree(t, reduced, whole); 3*reduced.Entries != whole.Entries {
		t.Errorf("the vectors have %d entries, and whole ones %d", reduced.Entries, whole.Entries)
	}
}

func TestRulesResumeAndSaveTheirVector(t *testing.T) {
	diagonals := merw.NewIsing(10, 0.3)
	diagonals.Jd = 0.15
	triangular := merw.Potts{Width: 6, Q: 3, J: 0.63, Beta: 1, Lattice: merw.Triangular}
	for _, model := range []merw.Model{diagonals, triangular, merw.HardHexagons{Width: 12, Activity: 9}, forbidding(4, merw.Open, "11/1?/?1")} {
		options := merw.Options{Checkpoint: filepath.Join(t.TempDir(), "state"), SaveVector: filepath.Join(t.TempDir(), "psi.npy")}
		interrupt(t, model, options, 3)
		got := solve(t, model, options)
		if agree(t, got, solve(t, model, merw.Options{})); got.ResumedMatvecs == 0 {
			t.Errorf("%+v began afresh", model)
		}
		square := 0.0
		for _, entry := range readNPY(t, options.SaveVector) {
			square += entry * entry
		}
		near(t, "norm", square, 1, 1e-12)
	}

	options := merw.Options{Checkpoint: filepath.Join(t.TempDir(), "state")}
	solve(t, diagonals, options)
	diagonals.Jd = 0.16
	if _, err := merw.Solve(t.Context(), diagonals, options); !errors.Is(err, merw.ErrRefused) {
		t.Errorf("the checkpoint of another diagonal coupling gives %v", err)
	}
}

func TestCheckpointServesOneRunAtATime(t *testing.T) {
	model, path := merw.NewIsing(10, 0.4), filepath.Join(t.TempDir(), "state")
	var second error
	solve(t, model, merw.Options{Checkpoint: path, Progress: func(merw.Progress) {
		_, err := merw.Solve(t.Context(), model, merw.Options{Checkpoint: path})
		second = cmp.Or(second, err)
	}})
	if !errors.Is(second, merw.ErrRefused) {
		t.Errorf("a second run gives %v", second)
	}
	solve(t, model, merw.Options{Checkpoint: path})
}

func TestResultOutlivesAFileThatCannotBeSaved(t *testing.T) {
	for _, width := range []int{10, merw.Infinite} {
		model, folder := merw.NewIsing(width, 0.3), t.TempDir()
		options := merw.Options{SaveModel: filepath.Join(folder, "model.json"), Progress: func(merw.Progress) { _ = os.RemoveAll(folder) }}
		got, err := merw.Solve(t.Context(), model, options)
		if got == nil || err == nil {
			t.Fatalf("width %d gives the result %v and the error %v", width, got, err)
		}
		agree(t, got, solve(t, model, merw.Options{}))
	}
}
