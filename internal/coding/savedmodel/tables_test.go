package savedmodel_test

import (
	"errors"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/coding/savedmodel"
)

func save(t *testing.T, model merw.Model, before, after int) (*savedmodel.Model, error) {
	path := filepath.Join(t.TempDir(), "model.json")
	if _, err := merw.Solve(t.Context(), model, merw.Options{Before: &before, After: &after, SaveModel: path}); err != nil {
		return nil, err
	}
	return savedmodel.Load(path)
}

func TestReducedTablesAreThoseOfShorterContexts(t *testing.T) {
	for _, model := range []merw.Model{
		merw.Ising{Width: 8, Jh: 0.3, Jv: -0.4, Mu: 0.2, Beta: 1, Boundary: merw.Open},
		merw.HardSquares{Width: 8, Activity: 2}, merw.Potts{Width: 6, Q: 3, J: 0.9, Beta: 1},
	} {
		m, err := save(t, model, 2, 3)
		if err != nil {
			t.Fatal(err)
		}
		for reduction := range 3 * 4 {
			before, after := reduction/4, reduction%4
			shorter, err := merw.Solve(t.Context(), model, merw.Options{Before: &before, After: &after})
			if err != nil {
				t.Fatal(err)
			}
			for i, want := range shorter.Table {
				if m.Symbols() == 2 {
					i = 2*i + 1
				}
				if got := m.Table(before, after)[i]; !math.IsNaN(want) && !(math.Abs(got-want) < 1e-9) {
					t.Errorf("%s, %d+%d: entry %d is %v, want %v", m.Kind, before, after, i, got, want)
				}
			}
		}
	}
}

func TestAContextThatNeverOccursBorrowsFromAShorterOne(t *testing.T) {
	m, err := save(t, merw.HardSquares{Width: 10, Activity: 1}, 3, 2)
	if err != nil {
		t.Fatal(err)
	}
	got := m.Table(3, 2)[2*m.Context([]uint8{1, 1, 0}, []uint8{0, 1}):][:2]
	if want := m.Table(2, 2)[2*m.Context([]uint8{1, 0}, []uint8{0, 1}):][:2]; !floats.EqualApprox(got, want, 1e-15) || got[1] == 0 {
		t.Errorf("got %v, want %v", got, want)
	}

	// At this coupling unequal neighbours underflow, and weigh the two symbols alike.
	if m, err = save(t, merw.NewIsing(6, 500), 1, 1); err != nil {
		t.Fatal(err)
	}
	if got := m.Table(1, 1); !floats.Equal(got, []float64{1, 0, 0.5, 0.5, 0.5, 0.5, 0, 1}) {
		t.Errorf("got %v", got)
	}
}

func TestWhatNoScanCanDrawIsRefused(t *testing.T) {
	no, squares := math.Inf(1), merw.HardSquares{Width: 24, Activity: 1}
	// Nothing may stand to the right of 1 and below 1, and both may touch a 0.
	deadEnd := merw.Custom{Width: 4, Beta: 1, Site: []float64{0, 0}, Horizontal: [][]float64{{0, 0}, {no, 0}}, Vertical: [][]float64{{0, 0}, {0, no}}}
	for _, c := range []struct {
		model         merw.Model
		before, after int
		want          string
	}{
		{squares, 0, 3, "--before 1"}, {squares, 3, 0, "--after 1"}, {squares, 10, 10, "at most 1048576"},
		{deadEnd, 2, 2, "right of symbol 1 and below symbol 1"}, {merw.Cubic{Width: 3, Depth: 3, J: 0.2, Beta: 1}, 1, 1, "cubic"},
	} {
		if _, err := save(t, c.model, c.before, c.after); !errors.Is(err, merw.ErrRefused) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want a refusal with %q", err, c.want)
		}
	}
}
