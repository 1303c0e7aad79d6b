package sampler

import (
	"context"
	"errors"
	"fmt"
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

// slanted has every kind of bond, none of them symmetric.
func slanted(width int, shapes ...string) merw.Custom {
	return merw.Custom{
		Width: width, Beta: 1, Site: []float64{0, -0.2}, Forbidden: shapes,
		Horizontal: [][]float64{{0, 0.5}, {0.2, -0.1}}, Vertical: [][]float64{{0, -0.4}, {0.1, 0}},
		Diagonal: [][]float64{{0, 0.2}, {0.5, 0}}, Antidiagonal: [][]float64{{0.1, 0}, {-0.3, 0}},
	}
}

func isolatedMemory(width int) merw.Custom {
	none := [][]float64{{0, 0}, {0, 0}}
	return merw.Custom{Width: width, Beta: 1, Site: none[0], Horizontal: none, Vertical: none, Forbidden: []string{"11", "1?/?1", "?1/1?"}}
}

// varied is a saved model with the strip that tells what it forbids.
type varied struct {
	*savedmodel.Model
	strip model.Strip
}

func variedModels(t *testing.T) (models []varied) {
	ising := merw.Ising{Width: 10, Jh: 0.3, Jv: -0.2, J2: 0.15, Mu: 0.1, Beta: 1}
	for _, c := range []struct {
		model         merw.Model
		before, after int
		vertical      bool
	}{
		{ising, 3, 2, false}, {ising, 1, 1, false}, {ising, 0, 2, false}, {ising, 2, 0, false}, {ising, 0, 0, false}, {ising, 2, 3, true},
		{merw.NewIsing(8, 0.3), 2, 4, false}, {merw.NewIsing(8, 40), 3, 3, false},
		{merw.HardSquares{Width: 10, Activity: 1}, 3, 4, false}, {merw.HardSquares{Width: 7, Activity: 1e6}, 4, 3, false},
		{merw.Potts{Width: 5, Q: 5, J: 0.7, Beta: 1}, 1, 2, false}, {colourings(6), 3, 3, false},
		{merw.Kings{Width: 8, Activity: 3}, 0, 0, false}, {merw.HardHexagons{Width: 6, Activity: 2}, 2, 3, false}, {isolatedMemory(8), 3, 3, false},
		{merw.Potts{Width: 5, Q: 3, J: 0.4, Beta: 1, Lattice: "triangular"}, 2, 2, false},
		{slanted(7, "1?1/?1?", "1??/?11", "111"), 1, 1, false}, {slanted(6, "1?/11"), 2, 2, true}, {slanted(4, "1/1/1"), 1, 1, true},
		{merw.Cubic{Width: 4, Depth: 4, J: 0.2, Beta: 1}, 6, 6, false}, {merw.Cubic{Width: 2, Depth: 3, J: 0.2, Mu: 0.1, Beta: 1}, 0, 0, false},
	} {
		strip, _ := model.Describe(c.model)
		if c.vertical {
			models = append(models, varied{solveVertically(t, c.model, c.before, c.after), strip})
		} else {
			models = append(models, varied{solve(t, c.model, c.before, c.after), strip})
		}
	}
	return models
}

func (v varied) forbids(lines *field.Field) bool {
	if v.ByColumns {
		lines = lines.Transposed()
	}
	patch := make([][]int, lines.Lines())
	for site, symbol := range lines.Symbols {
		patch[site/lines.Width] = append(patch[site/lines.Width], int(symbol))
	}
	return v.strip.Forbidden(patch)
}

func TestScanEqualsThePlainLoopAndForbidsNothing(t *testing.T) {
	models := variedModels(t)
	rapid.Check(t, func(rt *rapid.T) {
		width, height, seed := rapid.SampledFrom([]int{1, 2, 3, 4, 5, 7, 9, 12, 23, 270}).Draw(rt, "width"), rapid.IntRange(1, 6).Draw(rt, "height"), rapid.Uint64().Draw(rt, "seed")
		for i, m := range models {
			f := draw(t, m.Model, width, height, seed)
			generator, draws, walker := newRandom(seed, scanStream), newDraws(width), m.Walk(f.Shape, f.Row)
			for line := range f.Lines() {
				generator.fill(draws)
				for x, got := range f.Row(line) {
					want, rest := uint8(0), (float64(draws[x])+0.5)/certain
					for _, p := range m.Probabilities(walker.From(x, line)) {
						if rest -= p; rest > 0 {
							want++
						}
					}
					if got != want {
						rt.Fatalf("model %d: %s holds %d, want %d", i, f.Position(x, line), got, want)
					}
				}
			}
			if m.forbids(f) {
				rt.Fatalf("model %d: the scan made something forbidden: %v", i, f)
			}
			if CheckSweeps(m.Model, f.Shape) == nil {
				sweep(t, m.Model, f, 3, seed)
			}
			if m.forbids(f) {
				rt.Fatalf("model %d: the sweeps made something forbidden: %v", i, f)
			}
		}
	})
}

// The volume is counted here by its coordinates alone. The same counts must reject a model of a coupling 3% off.
func TestVolumesFollowTheirConditionalProbabilities(t *testing.T) {
	const side = 100
	bar := merw.Cubic{Width: 4, Depth: 4, J: 0.15, Mu: 0.05, Beta: 1}
	m := solve(t, bar, 3, 2)
	bar.J *= 1.03
	other := solve(t, bar, 3, 2)
	f, _ := field.New(shapeFor(m, side, side, side))
	if err := NewScanner(m).Draw(t.Context(), f, 1); err != nil {
		t.Fatal(err)
	}
	counts := make([]float64, len(m.Full().Table))
	for site, symbol := range f.Symbols {
		if x, y := site%side, site/side%side; min(x, y, side-1-x, side-1-y) >= 2 && site >= side*side {
			context := 0
			for _, o := range m.Offsets {
				context = 2*context + int(f.Symbols[site+o.X+side*o.Y+side*side*o.Z])
			}
			counts[2*context+int(symbol)]++
		}
	}
	excess := func(table []float64) (chiSquared float64) {
		for i, count := range counts {
			expected := table[i] * (count + counts[i^1])
			chiSquared += (count - expected) * (count - expected) / expected
		}
		freedom := float64(len(counts) / 2)
		return (chiSquared - freedom) / math.Sqrt(2*freedom)
	}
	if own, wrong := excess(m.Full().Table), excess(other.Full().Table); !(math.Abs(own) < 4 && wrong > 4) {
		t.Errorf("chi squared is %.1f standard deviations high, and %.1f for the wrong model", own, wrong)
	}
}

func TestBiasOfVolumesFallsAsTheContextGrows(t *testing.T) {
	bar := merw.Cubic{Width: 4, Depth: 4, J: 0.1, Beta: 1}
	bias := func(m *savedmodel.Model) float64 {
		return statistics(t, m, shapeFor(m, 150, 150, 150)).Energy/m.Solved.Energy - 1
	}
	if three, ten := bias(solve(t, bar, 1, 1)), bias(solve(t, bar, 4, 6)); !(three < -0.015 && math.Abs(ten) < -three/2) {
		t.Errorf("three neighbours have a bias of %v, and ten sites of %v", three, ten)
	}
}

// The blocks of a scan by columns must be those of the strip, and not their mirror images.
func TestColumnsKeepTheirDirection(t *testing.T) {
	strip := slanted(8, "1?/11")
	m := solveVertically(t, strip, 3, 4)
	var questions merw.Questions
	for block := range 16 {
		questions.Patterns = append(questions.Patterns, fmt.Sprintf("%02b/%02b", block/4, block%4))
	}
	answers, err := merw.Ask(t.Context(), strip, questions, merw.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for block, share := range statistics(t, m, shapeFor(m, 800, 800, 0)).Blocks {
		if want := answers.Patterns[block].Probability; math.Abs(share-want) > 0.003 {
			t.Errorf("%s has the share %v, want %v", questions.Patterns[block], share, want)
		}
	}
}

func TestNoDrawPicksAnImpossibleSymbol(t *testing.T) {
	thresholds := appendThresholds(nil, []float64{0, 0.1, 0, 0.7, 0.2 - 1e-10, 0})
	if first, last := pick(thresholds, 0), pick(thresholds, certain-1); first != 1 || last != 4 {
		t.Errorf("the extreme draws pick %d and %d, want 1 and 4", first, last)
	}
}

func statistics(t *testing.T, m *savedmodel.Model, shape field.Shape) Statistics {
	tally := NewTally(m, shape)
	if err := tally.Counting(NewScanner(m).Rows(t.Context(), shape, 1))(func([]uint8) error { return nil }); err != nil {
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
		s := statistics(t, m, shapeFor(m, 3000, 3000, 0))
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
		solve(t, merw.Kings{Width: 10, Activity: 1}, 3, 4), solve(t, isolatedMemory(10), 3, 4), solve(t, slanted(8, "111"), 3, 4),
	} {
		s := statistics(t, m, shapeFor(m, 1500, 1500, 0))
		if miss := max(math.Abs(s.Energy-m.Solved.Energy), math.Abs(s.Entropy-m.Solved.Entropy), math.Abs(s.Magnetization-m.Solved.Magnetization)); !(miss < 0.003) {
			t.Errorf("%s: the field has %+v, and the strip %+v", m.Kind, s.Solved, m.Solved)
		}
	}
}

// The sums pin the fields of a seed, which must be the same on every platform and in every release.
func TestSeedsKeepTheirFields(t *testing.T) {
	for name, want := range map[string][2]uint32{
		"kings-v2": {0x0e602e2e, 0x8f5645a9}, "columns-v2": {0xeb9d344d, 0xe6799852}, "cubic-v2": {0x9f416bca, 0xdd8eed0c},
		"ising-v1": {0x24ba9833, 0xa4917e85}, "hard-squares-v1": {0x60a1e585, 0x1836a6b1}, "potts-v1": {0xe6bff16b, 0x53b8598f},
	} {
		m, err := savedmodel.Load("../savedmodel/testdata/" + name + ".json")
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
	errScan := NewScanner(m).Rows(ctx, shapeFor(m, 100, field.MaxSide, 0), 1)(func([]uint8) error { cancel(); return nil })
	errSweep := Sweep(ctx, m, draw(t, m, 9, 9, 1), math.MaxInt32, 1, func(int) {})
	if !errors.Is(errScan, context.Canceled) || !errors.Is(errSweep, context.Canceled) {
		t.Errorf("the scan ended with %v and the sweeps with %v", errScan, errSweep)
	}
}
