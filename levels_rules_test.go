package merw_test

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/merw-bench/merw"
)

var levelCases = flag.Uint64("level-cases", 60, "how many random rules to find the levels of")

// drawLevelRule may be unchanged by a shift of its symbols, by a mirror, or by reversing the rows.
func drawLevelRule(random *rand.Rand) (m merw.Custom, shifts bool) {
	q, chance := 2+random.IntN(2), func(n int) bool { return random.IntN(n) == 0 }
	shifts, symmetric, strength := chance(2), chance(3), []float64{0.3, 1, 3}[random.IntN(3)]
	table := func() (energies [][]float64) {
		energies = slices.Collect(slices.Chunk(make([]float64, q*q), q))
		for i := range q * q {
			a, b, energy := i/q, i%q, strength*(2*random.Float64()-1)
			if chance(12) {
				energy = math.Inf(1)
			}
			for turn := 0; turn == 0 || shifts && turn < q; turn++ {
				if energies[(a+turn)%q][(b+turn)%q] = energy; symmetric {
					energies[(b+turn)%q][(a+turn)%q] = energy
				}
			}
		}
		return energies
	}
	m = merw.Custom{Width: 2 + random.IntN(9-2*q), Site: make([]float64, q), Horizontal: table(), Vertical: table(), Beta: 1}
	if !shifts {
		m.Site[0] = random.Float64()
	}
	if chance(3) {
		m.Boundary = merw.Open
	}
	if !chance(3) {
		m.Diagonal = table()
		m.Antidiagonal = [][][]float64{nil, m.Diagonal, table()}[random.IntN(3)]
	}
	if chance(3) {
		rows, columns := 1+random.IntN(5-q), 1+random.IntN(3)
		if m.Forbidden = make([]string, 1+(q-1)*map[bool]int{true: 1}[shifts]); rows == 3 {
			m.Width = min(m.Width, 3)
		}
		for cell := range rows * columns {
			symbol := random.IntN(q)
			for turn := range m.Forbidden {
				if cell > 0 && cell%columns == 0 {
					m.Forbidden[turn] += "/"
				}
				m.Forbidden[turn] += fmt.Sprint((symbol + turn) % q)
			}
		}
	}
	return m, shifts
}

// denseRule is the matrix that takes the weights of the last two rows, or of the last one, a row further.
type denseRule struct {
	merw.Custom
	states [][][]int // by row and site
	matrix *mat.Dense
}

func newDenseRule(m merw.Custom) denseRule {
	d, q, depth := denseRule{Custom: m}, len(m.Site), 1
	if len(m.Forbidden) > 0 && strings.Count(m.Forbidden[0], "/") == 2 {
		depth = 2
	}
	for number := range int(math.Pow(float64(q), float64(depth*m.Width))) {
		cells := make([]int, depth*m.Width)
		for i := range cells {
			cells[i], number = number%q, number/q
		}
		d.states = append(d.states, slices.Collect(slices.Chunk(cells, m.Width)))
	}
	d.matrix = mat.NewDense(len(d.states), len(d.states), nil)
	d.matrix.Apply(func(to, from int, _ float64) float64 {
		if depth == 2 && !slices.Equal(d.states[from][1], d.states[to][0]) {
			return 0
		}
		return d.weight(append(slices.Clone(d.states[from]), d.states[to][depth-1]))
	}, d.matrix)
	return d
}

// weight is that of all that ends in the last of the rows.
func (d denseRule) weight(rows [][]int) float64 {
	earlier, later, energy := rows[len(rows)-2], rows[len(rows)-1], 0.0
	bond := func(table [][]float64, a, b int) {
		if table != nil {
			energy += table[a][b]
		}
	}
	for x := range d.Width {
		energy += d.Site[later[x]] + d.Vertical[earlier[x]][later[x]]
		if next := (x + 1) % d.Width; next > 0 || d.Boundary != merw.Open {
			bond(d.Horizontal, later[x], later[next])
			bond(d.Diagonal, earlier[x], later[next])
			bond(d.Antidiagonal, earlier[next], later[x])
		}
		for _, shape := range d.Forbidden {
			lines := strings.Split(shape, "/")
			matches := x+len(lines[0]) <= d.Width || d.Boundary != merw.Open
			for y, line := range lines {
				for dx, symbol := range line {
					matches = matches && rows[len(rows)-len(lines)+y][(x+dx)%d.Width] == int(symbol-'0')
				}
			}
			if matches {
				return 0
			}
		}
	}
	return math.Exp(-energy)
}

// nullity counts the independent vectors of a sector that have the eigenvalue. A charge counts only if it is that of the shift.
func (d denseRule) nullity(value complex128, sector merw.Sector, shifts bool) (count int) {
	n, q := len(d.states), len(d.Site)
	// Each block of equations says that the vector at the images of the states is a multiple of itself.
	equations := mat.NewDense(6*n, 2*n, nil)
	add := func(block int, factor complex128, entry func(i, j int) float64) {
		for i := range n {
			for part, signed := range []float64{imag(factor), -imag(factor)} {
				row := equations.RawRowView((2*block+part)*n + i)
				for j := range n {
					row[part*n+j] = entry(i, j)
				}
				row[part*n+i] -= real(factor)
				row[(1-part)*n+i] += signed
			}
		}
	}
	symmetry := func(block int, turns float64, move func(site, symbol int) (int, int)) {
		add(block, cmplx.Rect(1, 2*math.Pi*turns), func(i, j int) float64 {
			for y, row := range d.states[i] {
				for x, symbol := range row {
					if site, image := move(x, symbol); d.states[j][y][site] != image {
						return 0
					}
				}
			}
			return 1
		})
	}
	add(0, value, d.matrix.At)
	if sector.Momentum != nil {
		symmetry(1, float64(*sector.Momentum)/float64(d.Width), func(x, a int) (int, int) { return (x + 1) % d.Width, a })
	} else if sector.Mirror != nil {
		symmetry(1, float64(1-*sector.Mirror)/4, func(x, a int) (int, int) { return d.Width - 1 - x, a })
	}
	if shifts {
		symmetry(2, float64(*sector.Charge)/float64(q), func(x, a int) (int, int) { return x, (a + 1) % q })
	}
	var factors mat.SVD
	factors.Factorize(equations, mat.SVDNone)
	for _, size := range factors.Values(nil) {
		if size < 1e-7*cmplx.Abs(value)+1e-12 {
			count++
		}
	}
	return count / 2
}

func TestLevelsOfRandomRulesAgreeWithDenseSpectra(t *testing.T) {
	checked, short := 0, 0
	for seed := range *levelCases {
		random := rand.New(rand.NewPCG(seed, 7))
		m, shifts := drawLevelRule(random)
		options := merw.Options{Levels: 2 + random.IntN(8), Before: new(0), After: new(0), Threads: 1}
		result, err := merw.Solve(t.Context(), m, options)
		if errors.Is(err, merw.ErrUnresolved) || errors.Is(err, merw.ErrRefused) { // a tie, or a rule that allows nothing
			continue
		} else if err != nil {
			t.Fatalf("seed %d, %+v: %v", seed, m, err)
		}
		d := newDenseRule(m)
		d.matrix.Scale(math.Exp(-result.LogLambda), d.matrix)
		var solver mat.Eigen
		solver.Factorize(d.matrix, mat.EigenNone)
		want := slices.SortedFunc(slices.Values(solver.Values(nil)), func(a, b complex128) int { return cmp.Compare(cmplx.Abs(b), cmplx.Abs(a)) })
		if found := len(result.Levels); found < min(options.Levels, len(want)) && cmplx.Abs(want[found]) > 1e-3 {
			t.Logf("seed %d: level %d is left out, though its size is %.3g", seed, found, cmplx.Abs(want[found]))
			short++
		}
		for i, level := range result.Levels {
			value, what := valueOf(level, result.Levels[0]), fmt.Sprintf("seed %d, %+v: level %d", seed, m, i)
			near(t, what, cmplx.Abs(value), cmplx.Abs(want[i]), 1e-6*cmplx.Abs(value)+1e-13)
			if level.Sector == nil {
				t.Fatalf("%s has no sector", what)
			}
			copies := 0
			for _, other := range result.Levels[:i+1] {
				if cmplx.Abs(valueOf(other, result.Levels[0])-value) < 1e-9*cmplx.Abs(value) && other.Sector.String() == level.Sector.String() {
					copies++
				}
			}
			if len(d.states) <= 32 || i == len(result.Levels)-1 {
				if held := d.nullity(value, *level.Sector, shifts); held < copies {
					t.Fatalf("%s is %v in %v, which has that %d times, not %d", what, value, level.Sector, held, copies)
				}
			}
			checked++
		}
	}
	if cases := int(*levelCases); checked < 2*cases || short > cases/25 {
		t.Errorf("%d levels were checked in %d cases, and %d cases left out a clear one", checked, cases, short)
	}
}
