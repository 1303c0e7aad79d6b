package cpu

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/workers"
	"github.com/merw-bench/merw/kernels"
)

// storageCase is a strip with one way to store it.
type storageCase struct {
	name        string
	strip       model.Strip
	sublattices bool
}

func ising(width int, field float64) model.Strip {
	return model.Ising{Width: width, Jh: 0.3, Jv: 0.3, Mu: field, Beta: 1, Cyclic: true}.Strip()
}

func withDiagonals(strip model.Strip, diagonal, antidiagonal [][]float64) model.Strip {
	strip.Diagonal, strip.Antidiagonal, strip.Ising = diagonal, antidiagonal, nil
	return strip
}

func crossed(width int, field float64) model.Strip {
	return withDiagonals(ising(width, field), model.Spins(0.15), model.Spins(0.15))
}

func triangular(strip model.Strip) model.Strip { return withDiagonals(strip, strip.Vertical, nil) }

func kings(width int) model.Strip {
	strip := ring(2, width)
	return withDiagonals(strip, strip.Vertical, strip.Vertical)
}

// storages has vectors of at least about 2^bits entries.
func storages(bits int) []storageCase {
	sites := func(wordsPerSite float64) int { return int(math.Ceil(float64(bits) / math.Log2(wordsPerSite))) }
	return []storageCase{
		{"butterfly", ising(bits, 0.1), false},
		{"flip-reduced", ising(bits+1, 0), false},
		{"groups", ring(3, sites(3)), false},
		{"forbidding", ring(2, sites(math.Phi)), false},
		{"sublattices", ising((bits+6)&^1, 0), true},
		{"sublattices of three symbols", ring(3, (sites(3)+4)&^1), true},
		{"diagonal bonds", crossed(bits+1, 0), false},
		{"triangles", triangular(ring(3, sites(3)+1)), false},
		{"kings", kings(sites(math.Phi) + 1), false},
	}
}

func (c storageCase) open(t testing.TB, engine Engine, threads int) (s *space[float64], matrix eigen.Operator, x, y eigen.Vector, window backends.Window) {
	t.Helper()
	request := requestFor(c.strip)
	if request.Threads, request.Window.Before, request.Window.After = threads, 2, 2; c.sublattices {
		request.Sublattices, _ = c.strip.Sublattices(func(_, _ int) bool { return true })
	}
	opened, err := engine.Open(request)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = opened.Close() })
	if matrix, err = opened.Compile(c.strip.Transfer().Operator(c.strip.Transfer().LogScale)); err != nil {
		t.Fatal(err)
	}
	x, _ = opened.NewVector()
	y, _ = opened.NewVector()
	return opened.(*space[float64]), matrix, x, y, request.Window
}

// shaped has the blocking of some registers, for work that is only counted.
type shaped struct {
	kernels.Portable[float64]
	shape kernels.Shape
}

func (s shaped) Shape() kernels.Shape { return s.shape }

// No task runs, so the vectors take no memory. They have 64 MiB or more.
func TestEveryJobHasATaskForEachOfManyThreads(t *testing.T) {
	avx2, avx512 := kernels.Shape{Lanes: 4, HeadBits: 5, MaxRowBits: 3}, kernels.Shape{Lanes: 8, HeadBits: 7, MaxRowBits: 4}
	for name, machine := range map[string]struct {
		shape  kernels.Shape
		caches Caches
	}{
		"Zen 3":           {avx2, Caches{L1: 32 << 10, L2: 512 << 10, NearL3: 4 << 20}},
		"Sapphire Rapids": {avx512, Caches{L1: 48 << 10, L2: 2 << 20}},
	} {
		engine := Engine{Float64: func() kernels.Set[float64] { return shaped{shape: machine.shape} }, Caches: machine.caches}
		for _, c := range slices.Concat(storages(23), storages(25)[:3]) {
			t.Run(fmt.Sprint(name, ",", c.name, ",", c.strip.Width), func(t *testing.T) {
				s, matrix, x, y, window := c.open(t, engine, manyThreads)
				var counts []int
				s.pool.Close()
				s.pool = workers.Counting(func(tasks int) { counts = append(counts, tasks) })
				expect := func(what string, least int, counted func([]int) []int) {
					if len(counts) == 0 || slices.Min(counted(counts)) < least {
						t.Errorf("%s on %d entries has jobs of %v tasks", what, s.length, slices.Compact(counts))
					}
					counts = nil
				}
				all := func(counts []int) []int { return counts }
				s.Fill(x, 1)
				s.Write(y, 0, []float64{1})
				s.Scale(x, s.Dot(x, y)+s.Combine(x, eigen.Sum{{Scale: 1, Vector: y}}))
				s.Add(x, []eigen.Term{{Scale: 1, Vector: y}})
				s.Sketch(nil, x)
				expect("vector work", manyThreads, all)
				eigen.Step{Dst: y, Src: x, Sum: eigen.Sum{{Scale: 2, Vector: x}}, WantDot: true}.Run(s, matrix)
				expect("a step", manyThreads, all)

				// The last job adds up the tables of the tasks. Sublattices go by batches, each a few MiB.
				least := manyThreads
				if c.sublattices {
					least = manyThreads / 8
				}
				matrix.(backends.PairCounter).Pairs(x, []eigen.Vector{y}, window)
				expect("a pair table", least, func(counts []int) []int { return counts[:len(counts)-1] })
			})
		}
	}
}

// Many threads cut some passes more finely than few do.
func TestManyThreadsChangeNoBit(t *testing.T) {
	engine := Portable
	engine.Caches = Caches{L1: 1 << 10, L2: 64 << 10} // so that a block has several groups
	for _, c := range append(storages(15), storageCase{"blocks in parts", ising(18, 0.1), false}) {
		t.Run(c.name, func(t *testing.T) {
			results := map[int][]float64{}
			for _, threads := range []int{1, manyThreads + 1} {
				s, matrix, x, y, window := c.open(t, engine, threads)
				s.Fill(y, 1)
				matrix.Apply(x, y, 1)
				square, dot := eigen.Step{Dst: y, Src: x, Sum: eigen.Sum{{Scale: 0.7, Vector: x}}, WantDot: true}.Run(s, matrix)
				sums := s.Sketch([]float64{square, dot, s.Dot(x, y)}, y)
				if c.sublattices { // the slow way too
					table, _ := matrix.(backends.PairCounter).Pairs(y, nil, window)
					sums, matrix.(*compiled[float64]).stages[0].(*lineProduct[float64]).declined = append(sums, table...), true
				}
				table, _ := matrix.(backends.PairCounter).Pairs(x, []eigen.Vector{y}, window)
				results[threads] = append(sums, table...)
			}
			if !slices.Equal(results[1], results[manyThreads+1]) || !(results[1][1] > 0) {
				t.Errorf("one and many threads differ: the sums start with %v and %v", results[1][:3], results[manyThreads+1][:3])
			}
		})
	}
}
