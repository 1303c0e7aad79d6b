package sampler

import (
	"bytes"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/coding/autocorr"
	"github.com/merw-bench/merw/internal/coding/field"
	"github.com/merw-bench/merw/internal/coding/savedmodel"
	"github.com/merw-bench/merw/internal/model"
)

func sweep(t *testing.T, m *savedmodel.Model, f *field.Field, sweeps int, seed uint64) {
	if err := Sweep(t.Context(), m, f, sweeps, seed, func(int) {}); err != nil {
		t.Fatal(err)
	}
}

// fieldEnergy adds up the lattice's own tables, and is +Inf if the strip forbids the scan.
func fieldEnergy(m varied, f *field.Field) (energy float64) {
	if m.forbids(f) {
		return math.Inf(1)
	}
	if m.ByColumns {
		f = f.Transposed()
	}
	for site, symbol := range f.Symbols {
		x, y, z := site%f.Width, site/f.Width%f.Height, site/f.Width/f.Height
		bond := func(table []savedmodel.Energies, dx, dy, dz int) {
			if table != nil && x >= dx && x-dx < f.Width && y >= dy && z >= dz {
				energy += table[f.Symbols[site-dx-f.Width*(dy+f.Height*dz)]][symbol]
			}
		}
		energy += m.Site[symbol]
		bond(m.Horizontal, 1, 0, 0)
		bond(m.Second, 2, 0, 0)
		bond(m.Vertical, 0, 1, 0)
		bond(m.Diagonal, 1, 1, 0)
		bond(m.Antidiagonal, -1, 1, 0)
		bond(m.Layers, 0, 0, 1)
	}
	return energy
}

// The four sites inside a fixed frame must take each state as often as Boltzmann says.
func TestSweepsReachBoltzmannsDistribution(t *testing.T) {
	const sweeps = 60000
	no := math.Inf(1)
	lopsided := merw.Custom{
		Width: 4, Beta: 0.8, Site: []float64{0, 0.3, -0.2},
		Horizontal: [][]float64{{0, 0.9, -0.4}, {-0.3, no, 0}, {0.6, 0, 0.2}}, Vertical: [][]float64{{0, 0.4, 0}, {0.4, -0.5, 0.1}, {0, 0.1, no}},
	}
	twoLopsided := merw.Custom{Width: 4, Beta: 1, Site: []float64{0, 0.3}, Horizontal: [][]float64{{0, 0.9}, {-0.3, 0.1}}, Vertical: model.Spins(0.2)}
	const byColumns = 9 // from this model on
	for i, lattice := range []merw.Model{
		merw.NewIsing(4, 0.3), merw.NewIsing(4, 0), merw.Ising{Width: 6, Jh: 0.3, Jv: -0.2, J2: 0.25, Mu: 0.1, Beta: 1.2},
		merw.HardSquares{Width: 4, Activity: 1}, lopsided, twoLopsided,
		slanted(6, "1?1/?1?", "11/1?"), merw.Kings{Width: 6, Activity: 2}, merw.Cubic{Width: 3, Depth: 3, J: 0.3, Mu: 0.1, Beta: 1},
		slanted(6, "11/1?"), merw.Ising{Width: 6, Jh: 0.3, Jv: -0.2, J2: 0.25, Beta: 1},
	} {
		m := solve(t, lattice, 1, 1)
		if i >= byColumns {
			m = solveVertically(t, lattice, 1, 1)
		}
		strip, _ := model.Describe(lattice)
		edge := frame(&m.Rule)
		f := draw(t, m, 2+2*edge.X, 2+2*edge.Y, 3)
		if m.Kind == "hard-squares" || m.Kind == "kings" {
			clear(f.Symbols) // or the frame would leave few states
		}
		first := (edge.Z*f.Height+edge.Y)*f.Width + edge.X
		inside, q := []int{first, first + 1, first + f.Width, first + f.Width + 1}, m.Symbols()
		want, got := make([]float64, m.Words(4)), make([]float64, m.Words(4))
		for state := range want {
			trial := field.Field{Shape: f.Shape, Symbols: slices.Clone(f.Symbols)}
			for place, site := range inside {
				trial.Symbols[site] = uint8(state / m.Words(place) % q)
			}
			want[state] = math.Exp(-m.Beta * fieldEnergy(varied{m, strip}, &trial))
		}
		floats.Scale(1/floats.Sum(want), want)

		step := newSiteSweep(t.Context(), &m.Lattice, f, 1)
		if coupling, ok := ferromagnet(&m.Lattice); !m.Plain() || m.ByColumns {
			step = newRuleSweep(t.Context(), m, f, 1)
		} else if ok != (i == 0) {
			t.Fatalf("model %d counts as a ferromagnet: %v", i, ok)
		} else if ok {
			spins := NewFramed(f.Width, f.Height, coupling, 1)
			spins.Pack(f)
			step = func() { spins.Sweep(); spins.Unpack(f) }
		}
		for range sweeps {
			step()
			state := 0
			for _, site := range slices.Backward(inside) {
				state = state*q + int(f.Symbols[site])
			}
			got[state] += 1.0 / sweeps
		}
		if distance := floats.Distance(got, want, 1) / 2; !(distance < 0.02) {
			t.Errorf("model %d: the shares are %.3f, want %.3f", i, got, want)
		}
	}
}

func TestPackedSpins(t *testing.T) {
	m := solve(t, merw.NewIsing(6, 0.3), 2, 2)
	rapid.Check(t, func(rt *rapid.T) {
		f := draw(t, m, rapid.IntRange(5, 400).Draw(rt, "width"), rapid.IntRange(5, 9).Draw(rt, "height"), rapid.Uint64().Draw(rt, "seed"))
		spins, margin := NewFramed(f.Width, f.Height, 0.3, 1), rapid.IntRange(1, 2).Draw(rt, "margin")
		spins.Pack(f)
		after, _ := field.New(f.Shape)
		if spins.Unpack(after); !bytes.Equal(after.Symbols, f.Symbols) {
			rt.Fatal("packing changed the field")
		}
		spins.Sweep()
		spins.Unpack(after)
		var products []float64
		for site, symbol := range after.Symbols {
			x, y := site%f.Width, site/f.Width
			depth := min(x, y, f.Width-1-x, f.Height-1-y)
			if depth == 0 && symbol != f.Symbols[site] {
				rt.Fatalf("the sweep changed the edge at %d, %d", x, y)
			}
			if depth >= margin {
				products = append(products, 1-2*float64(symbol^after.Symbols[site-1]), 1-2*float64(symbol^after.Symbols[site-f.Width]))
			}
		}
		if got, want := spins.Correlation(margin), floats.Sum(products)/float64(len(products)); math.Abs(got-want) > 1e-12 {
			rt.Fatalf("the correlation is %v, want %v", got, want)
		}
	})
}

func TestChainsHaveTheEnergyOfTheirTorus(t *testing.T) {
	for _, j := range []float64{0.2, 0.41, 0.6} {
		spins, wolff := NewTorus(256, j, 1), NewWolff(8, j, 1)
		for side, step := range map[int]func() float64{
			256: func() float64 { spins.Sweep(); return spins.Correlation(0) },
			8: func() float64 {
				for range 50 {
					wolff.Flip()
				}
				return wolff.Correlation()
			},
		} {
			energies := make([]float64, 2500)
			for i := range energies {
				energies[i] = -2 * j * step()
			}
			if e, want := autocorr.Correlated(energies[200:]), model.TorusEnergy(side, j); !(math.Abs(e.Mean-want) < 4*e.Error) {
				t.Errorf("side %d, J = %v: %v ± %v, want %v", side, j, e.Mean, e.Error, want)
			}
		}
	}
}

func TestBoltzmannIsExp(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x := rapid.Float64Range(0, 699).Draw(t, "x")
		if got := boltzmann(x); math.Abs(got/math.Exp(-x)-1) > 1e-12 {
			t.Fatalf("%v, want %v", got, math.Exp(-x))
		}
	})
}
