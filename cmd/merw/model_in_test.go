package main

import (
	"math"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/coding/savedmodel"
)

func TestASavedModelGivesBackItsStrip(t *testing.T) {
	for _, model := range []merw.Model{
		merw.Ising{Width: 5, Jh: 0.1, Jv: -0.2, J2: 0.3, Mu: 0.4, Beta: 0.5, Boundary: merw.Open},
		merw.HardSquares{Width: 6, Activity: 1.7, Boundary: merw.Cyclic},
		merw.Potts{Width: 4, Q: 4, J: 0.6, Beta: 2, Boundary: merw.Cyclic},
		merw.Kings{Width: 6, Activity: 0.7, Boundary: merw.Cyclic},
		merw.Potts{Width: 4, Q: 3, J: 0.6, Beta: 2, Boundary: merw.Open, Lattice: "triangular"},
		merw.Cubic{Width: 2, Depth: 3, J: 0.1, Mu: 0.2, Beta: 0.3, Boundary: merw.Open},
		merw.Custom{
			Width: 6, Symbols: []string{"x", "o"}, Values: []float64{0, 1}, Site: []float64{0, 0.1}, Beta: 1, Boundary: merw.Cyclic, Forbidden: []string{"o?o/?o?"},
			Horizontal: [][]float64{{0, 0.2}, {0.3, 0}}, Vertical: [][]float64{{0, 0.4}, {0.1, 0}}, Diagonal: [][]float64{{0, 0.5}, {0, 0}},
		},
		merw.Custom{
			Width: 4, Name: "mine", Symbols: []string{"a", "b"}, Values: []float64{3, 4}, Site: []float64{0, 0.1}, Beta: 1, Boundary: merw.Open,
			Horizontal: [][]float64{{0, 0.2}, {0.3, math.Inf(1)}}, Vertical: [][]float64{{0, 0.4}, {0.4, 0}},
		},
	} {
		path := filepath.Join(t.TempDir(), "model.json")
		if _, err := merw.Solve(t.Context(), model, merw.Options{SaveModel: path}); err != nil {
			t.Fatal(err)
		}
		saved, err := savedmodel.Load(path)
		if err != nil {
			t.Fatal(err)
		}
		if got := solvedModel(saved.Lattice); !reflect.DeepEqual(got, model) {
			t.Errorf("got %+v, want %+v", got, model)
		}
	}
}
