package sampler

import (
	"bytes"
	"context"
	"errors"
	"hash/crc32"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/merw-bench/merw"
	_ "github.com/merw-bench/merw/internal/check/seeded"
	"github.com/merw-bench/merw/internal/coding/field"
	"github.com/merw-bench/merw/internal/coding/savedmodel"
	"github.com/merw-bench/merw/internal/model"
)

// colourings forbids equal neighbours, and has unequal site energies.
func colourings(width int) merw.Custom {
	no := math.Inf(1)
	unequal := [][]float64{{no, 0, 0.3}, {0, no, 0}, {0.3, 0, no}}
	return merw.Custom{Width: width, Site: []float64{0, 0.2, -0.4}, Horizontal: unequal, Vertical: unequal, Beta: 1}
}

func variedModels(t *testing.T) []*savedmodel.Model {
	ising := merw.Ising{Width: 10, Jh: 0.3, Jv: -0.2, J2: 0.15, Mu: 0.1, Beta: 1}
	return []*savedmodel.Model{
		solve(t, ising, 3, 2), solve(t, ising, 1, 1), solve(t, ising, 0, 2), solve(t, ising, 2, 0), solve(t, ising, 0, 0),
		solve(t, merw.NewIsing(8, 0.3), 2, 4), solve(t, merw.NewIsing(8, 40), 3, 3),
		solve(t, merw.HardSquares{Width: 10, Activity: 1}, 3, 4), solve(t, merw.HardSquares{Width: 7, Activity: 1e6}, 4, 3),
		solve(t, merw.Potts{Width: 5, Q: 5, J: 0.7, Beta: 1}, 1, 2), solve(t, colourings(6), 3, 3),
	}
}

func firstForbidden(m *savedmodel.Model, f *field.Field) (x, y int, found bool) {
	for site, symbol := range f.Symbols {
		x, y := site%f.Width, site/f.Width
		if x > 0 && !m.Allowed(int(f.Row(y)[x-1]), savedmodel.Outside, int(symbol)) || y > 0 && !m.Allowed(savedmodel.Outside, int(f.Row(y - 1)[x]), int(symbol)) {
			return x, y, true
		}
	}
	return 0, 0, false
}

func TestScanEqualsThePlainLoopAndForbidsNothing(t *testing.T) {
	models := variedModels(t)
	rapid.Check(t, func(rt *rapid.T) {
		m, seed := models[rapid.IntRange(0, len(models)-1).Draw(rt, "model")], rapid.Uint64().Draw(rt, "seed")
		f := draw(t, m, rapid.IntRange(1, 150).Draw(rt, "width"), rapid.IntRange(1, 12).Draw(rt, "height"), seed)
		generator, draws := newRandom(seed, scanStream), newDraws(f.Width)
		var above []uint8
		for y := range f.Height {
			generator.fill(draws)
			row := make([]uint8, f.Width)
			for x := range row {
				rest := (float64(draws[x]) + 0.5) / certain
				for _, p := range m.Probabilities(above, row, x) {
					if rest -= p; rest > 0 {
						row[x]++
					}
				}
			}
			if above = row; !bytes.Equal(row, f.Row(y)) {
				rt.Fatalf("row %d is %v, want %v", y, f.Row(y), row)
			}
		}
		if x, y, found := firstForbidden(m, f); found {
			rt.Fatalf("the scan made a forbidden pair at %d, %d", x, y)
		}
		if CheckSweeps(&m.Lattice, f.Shape) == nil {
			sweep(t, m, f, 3, seed)
		}
		if x, y, found := firstForbidden(m, f); found {
			rt.Fatalf("the sweeps made a forbidden pair at %d, %d", x, y)
		}
	})
}

func TestNoDrawPicksAnImpossibleSymbol(t *testing.T) {
	thresholds := appendThresholds(nil, []float64{0, 0.1, 0, 0.7, 0.2 - 1e-10, 0})
	if first, last := pick(thresholds, 0), pick(thresholds, certain-1); first != 1 || last != 4 {
		t.Errorf("the extreme draws pick %d and %d, want 1 and 4", first, last)
	}
}

func statistics(t *testing.T, m *savedmodel.Model, rows field.Source) Statistics {
	tally := NewTally(m)
	if err := tally.Counting(rows)(func([]uint8) error { return nil }); err != nil {
		t.Fatal(err)
	}
	return tally.Statistics()
}

func TestBiasFallsAsTheContextGrows(t *testing.T) {
	const j = 0.38
	plane, _ := model.Ising{Jh: j, Jv: j, Beta: 1}.Onsager()
	earlier := 1.0
	for _, sites := range []int{1, 2, 3, 8} {
		m := solve(t, merw.NewIsing(18, j), min(sites, 4), sites)
		s := statistics(t, m, NewScanner(m).Rows(t.Context(), 3000, 3000, 1))
		bias := max(math.Abs(s.Energy/plane.Energy-1), math.Abs(s.Entropy/plane.Entropy-1))
		if !(bias < earlier/1.5) || sites == 8 && bias > 0.002 {
			t.Errorf("%d sites have a bias of %v, after %v", sites, bias, earlier)
		}
		earlier = bias
	}
}

func TestFieldsHaveTheFiguresOfTheirStrip(t *testing.T) {
	for _, m := range []*savedmodel.Model{
		solve(t, merw.HardSquares{Width: 14, Activity: 1}, 4, 5), solve(t, merw.Potts{Width: 8, Q: 3, J: 0.5, Beta: 1}, 2, 4),
		solve(t, merw.Ising{Width: 12, Jh: 0.2, Jv: -0.15, J2: 0.1, Mu: 0.2, Beta: 1}, 4, 5),
	} {
		s := statistics(t, m, NewScanner(m).Rows(t.Context(), 1500, 1500, 1))
		if miss := max(math.Abs(s.Energy-m.Solved.Energy), math.Abs(s.Entropy-m.Solved.Entropy), math.Abs(s.Magnetization-m.Solved.Magnetization)); !(miss < 0.003) {
			t.Errorf("%s: the field has %+v, and the strip %+v", m.Kind, s.Solved, m.Solved)
		}
	}
}

// The sums pin the fields of a seed, which must be the same on every platform and in every release.
func TestSeedsKeepTheirFields(t *testing.T) {
	for name, want := range map[string][2]uint32{
		"ising": {0x24ba9833, 0xa4917e85}, "hard-squares": {0x60a1e585, 0x1836a6b1}, "potts": {0xe6bff16b, 0x53b8598f},
	} {
		m, err := savedmodel.Load("../savedmodel/testdata/" + name + "-v1.json")
		if err != nil {
			t.Fatal(err)
		}
		f := draw(t, m, 201, 101, 1)
		scanned := crc32.ChecksumIEEE(f.Symbols)
		sweep(t, m, f, 5, 1)
		if got := [2]uint32{scanned, crc32.ChecksumIEEE(f.Symbols)}; got != want {
			t.Errorf("%s has the sums %#v, want %#v", name, got, want)
		}
	}
}

func TestCancellationStops(t *testing.T) {
	m := solve(t, merw.NewIsing(6, 0.3), 2, 2)
	ctx, cancel := context.WithCancel(t.Context())
	errScan := NewScanner(m).Rows(ctx, 100, math.MaxInt32, 1)(func([]uint8) error { cancel(); return nil })
	errSweep := Sweep(ctx, &m.Lattice, draw(t, m, 9, 9, 1), math.MaxInt32, 1, func(int) {})
	if !errors.Is(errScan, context.Canceled) || !errors.Is(errSweep, context.Canceled) {
		t.Errorf("the scan ended with %v and the sweeps with %v", errScan, errSweep)
	}
}
