package kernels

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	_ "github.com/merw-bench/merw/internal/check/seeded"
)

func TestPortableTilesAndCellsEqualPlainLoops(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		newTrial[float64](t, 1e-14).tiles(Portable[float64]{})
		newTrial[float64](t, 1e-14).cells(Portable[float64]{})
		newTrial[float32](t, 2e-6).cells(Portable[float32]{})
		newTrial[float64](t, 1e-14).cascade(Portable[float64]{})
	})
}

func TestAssemblyEqualsPortable(t *testing.T) {
	for _, isa := range ISAs() {
		if isa.Supported {
			t.Run(isa.Name+"/f64", rapid.MakeCheck(func(t *rapid.T) { compare(t, isa.Float64, 1e-14) }))
			t.Run(isa.Name+"/f32", rapid.MakeCheck(func(t *rapid.T) { compare(t, isa.Float32, 2e-6) }))
		}
	}
}

// trial runs a kernel and its specification on equal memory. Every number is compared afterwards,
// so a write into the gaps between rows or past either end shows.
type trial[T Float] struct {
	*rapid.T
	random    *rand.Rand
	tolerance float64
}

const guard = 80

func (t trial[T]) numbers(n int) []T {
	x := make([]T, n+16)[t.random.IntN(16):][:n] // any alignment
	for i := range x {
		x[i] = T(0.5 + t.random.Float64())
	}
	return x
}

func (t trial[T]) sites(n int) []SiteMatrix {
	sites, least := make([]SiteMatrix, n), float64(t.random.IntN(2))
	for i := range sites {
		sites[i] = SiteMatrix{ToDown: max(least, t.random.Float64()), ToUp: t.random.Float64()}
	}
	return sites
}

func (t trial[T]) near(what string, got, want float64) {
	if !(math.Abs(got-want) <= t.tolerance*want) {
		t.Fatalf("%s: got %v, want %v", what, got, want)
	}
}

func (t trial[T]) same(what string, n int, kernel, specification func(x []T)) {
	got := t.numbers(n + 2*guard)
	want := slices.Clone(got)
	kernel(got[guard : guard+n])
	specification(want[guard : guard+n])
	for i := range got {
		t.near(what, float64(got[i]), float64(want[i]))
	}
}

func newTrial[T Float](t *rapid.T, tolerance float64) trial[T] {
	return trial[T]{t, rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)), tolerance}
}

// tiles compares the kernels on tiles with plain loops.
func (t trial[T]) tiles(set Set[T]) {
	rows, columns := 1+t.random.IntN(40), []int{TileBytes / Size[T](), 1 + t.random.IntN(40)}[t.random.IntN(2)]
	src := Tile[T]{Stride: columns + t.random.IntN(9)}
	src.Data = t.numbers((rows-1)*src.Stride + columns)

	stride := rows + t.random.IntN(9)
	t.same("transpose", (columns-1)*stride+rows, func(x []T) { set.Transpose(Tile[T]{x, stride}, src, rows, columns) }, func(x []T) {
		for i := range rows * columns {
			x[i%columns*stride+i/columns] = src.Data[i/columns*src.Stride+i%columns]
		}
	})

	var matrix [][]Term
	bundle := 1 + t.random.IntN(maxBundle+1)
	for range 1 + t.random.IntN(8) {
		sources := t.random.Perm(rows)[:t.random.IntN(min(rows+1, 6))]
		for range bundle {
			var terms []Term
			for _, source := range sources {
				terms = append(terms, Term{source, t.random.Float64()})
			}
			matrix = append(matrix, terms)
		}
	}
	stride = columns + t.random.IntN(9)
	t.same("sparse", (len(matrix)-1)*stride+columns, func(x []T) {
		set.MultiplySparse(Tile[T]{x, stride}, src, NewSparse[T](matrix), columns, Ahead[T]{Step: t.random.IntN(2) << 24})
	}, func(x []T) {
		for row, terms := range matrix {
			for j := range columns {
				x[row*stride+j] = 0
				for _, term := range terms {
					x[row*stride+j] += T(term.Weight) * src.Data[term.Row*src.Stride+j]
				}
			}
		}
	})
}

// cells compares the kernels on cells with plain loops.
func (t trial[T]) cells(set Set[T]) {
	length, others, places := CellLength[T](), 1+t.random.IntN(20), make([]int32, 2+t.random.IntN(40))
	for i := range places {
		places[i] = t.random.Int32N(int32(others)) ^ -t.random.Int32N(2)
	}
	m, weights := NewCellMap(places).Part(1, len(places)-1), t.numbers(1<<t.random.IntN(5))
	places = places[1:]
	run, spread, cell := t.numbers(len(places)*length), t.numbers(others*length), t.numbers(length)
	at := func(i int) int { return int(max(places[i/length], ^places[i/length]))*length + i%length }
	t.same("scatter", len(spread), func(x []T) { set.Scatter(x, run, m, weights) }, func(x []T) {
		for i, value := range run {
			if places[i/length] >= 0 {
				x[at(i)] = 0
			}
			x[at(i)] += weights[i/length%len(weights)] * value
		}
	})
	t.same("gather", len(run), func(x []T) { set.Gather(x, spread, m, weights) }, func(x []T) {
		for i := range x {
			x[i] = weights[i/length%len(weights)] * spread[at(i)]
		}
	})
	t.same("multiply cells", len(run), func(x []T) { set.MultiplyCells(x, x, run, cell) }, func(x []T) {
		for i := range x {
			x[i] *= run[i] * cell[i%length]
		}
	})

	s := Stack{Rows: 2 + t.random.IntN(MaxStack-1), Len: length * (1 + t.random.IntN(3)), Repeat: 1 + t.random.IntN(3)}
	s.Stride = s.Len + t.random.IntN(20)
	matrix := t.numbers(s.Rows * s.Rows)
	t.same("mix", s.extent(), func(x []T) { set.Mix(x, matrix, s) }, func(x []T) {
		old := slices.Clone(x)
		for i := range s.Repeat * s.Rows * s.Len {
			row, column, sum := i/s.Len, i%s.Len, T(0)
			for from := range s.Rows {
				sum += matrix[from*s.Rows+row%s.Rows] * old[(row-row%s.Rows+from)*s.Stride+column]
			}
			x[row*s.Stride+column] = sum
		}
	})
}

// cascade compares with a sum over all rows that are read, out of place and in place.
func (t trial[T]) cascade(set Set[T]) {
	c := Cascade{Grid: Grid{Bits: 1 + t.random.IntN(MaxCascadeBits), Repeat: 1 + t.random.IntN(3)}, Runs: 1 + t.random.IntN(4)}
	c.Len = []int{3, set.Shape().Lanes, 3 * set.Shape().Lanes}[t.random.IntN(3)]
	c.Stride, c.DstStride = c.Runs*c.Len+t.random.IntN(20), c.Runs*c.Len+t.random.IntN(20)
	src, weights, ahead := t.numbers(c.extent(c.Stride)), t.numbers(c.Runs*c.Weights()), Ahead[T]{Stride: 1 << 20, Step: 1 << 24}
	plain := func(dst, src []T) {
		for i := range c.Repeat << c.Bits * c.Runs * c.Len {
			row, column, sum := i/(c.Runs*c.Len), i%(c.Runs*c.Len), T(0)
			for from := range 1 << c.Bits {
				term := src[(row>>c.Bits<<c.Bits+from)*c.Stride+column]
				for site := range c.Bits {
					if from>>site&1 == 1 {
						term *= weights[column/c.Len*c.Weights()+2<<site-2+row%(2<<site)]
					}
				}
				sum += term
			}
			dst[row*c.DstStride+column] = sum
		}
	}
	t.same("cascade", c.extent(c.DstStride), func(x []T) { set.Cascade(x, src, weights, c, ahead) }, func(x []T) { plain(x, src) })
	c.DstStride = c.Stride
	t.same("cascade in place", len(src), func(x []T) { set.Cascade(x, x, weights, c, ahead) }, func(x []T) { plain(x, slices.Clone(x)) })
}

func compare[T Float](rt *rapid.T, set Set[T], tolerance float64) {
	t := newTrial[T](rt, tolerance)
	t.cascade(set)
	shape, portable := set.Shape(), Portable[T]{}
	n := rapid.SampledFrom([]int{1, 3, shape.Lanes, 4 * shape.Lanes, 5 * shape.Lanes, 12 * shape.Lanes}).Draw(rt, "n")
	both := func(what string, n int, run func(s Set[T], x []T)) {
		t.same(what, n, func(x []T) { run(set, x) }, func(x []T) { run(portable, x) })
	}

	grid := Grid{Bits: 1 + t.random.IntN(shape.MaxRowBits), Len: n, Stride: n + t.random.IntN(20), Repeat: 1 + t.random.IntN(3)}
	sites, ahead := t.sites(grid.Bits), Ahead[T]{Stride: 1 << 20, Step: 1 << 24} // far outside any memory
	both("rows", grid.extent(), func(s Set[T], x []T) { s.Rows(x, s.PackRows(nil, sites), grid, ahead) })
	grid.Repeat = 1
	rowWeights := RowWeights[T]{t.numbers(n), t.numbers(n), t.numbers(1 << grid.Bits)}
	both("weighted rows", grid.extent(), func(s Set[T], x []T) { s.WeightedRows(x, s.PackRows(nil, sites), grid, rowWeights, ahead) })

	chunk, headSites := 1<<shape.HeadBits, t.sites(shape.HeadBits)
	weights := HeadWeights[T]{t.numbers(2 * chunk), t.numbers(1 + t.random.IntN(4)), 0.75}
	src := t.numbers(chunk * len(weights.Factors))
	t.same("head", len(src), func(x []T) { set.Head(x, src, set.PackHead(nil, headSites), weights, ahead) }, func(x []T) {
		for i := range x {
			x[i] = src[i] * weights.Scale * weights.Factors[i/chunk] * weights.Table[i%(2*chunk)]
		}
		portable.Rows(x, portable.PackRows(nil, headSites), Grid{shape.HeadBits, 1, 1, len(weights.Factors)}, ahead)
	})

	t.tiles(set)
	t.cells(set)

	y, z := t.numbers(n), t.numbers(n)
	var squares []float64
	both("mirror", 2*n+1, func(s Set[T], x []T) { s.Mirror(x[:n], x[n+1:], 0.25, 1.5) })
	both("scale", n, func(s Set[T], x []T) { s.Scale(x, 3) })
	odd := t.numbers(1 + t.random.IntN(5*shape.Lanes))
	both("multiply", len(odd), func(s Set[T], x []T) { s.Multiply(x, x, odd, 3) })
	both("combine", n, func(s Set[T], x []T) { squares = append(squares, s.Combine(x, y, x, z, 2, 3, 5)) })
	t.near("square", squares[0], squares[1])

	t.tolerance = 1e-14 // sums are float64 in either precision
	t.near("dot", set.Dot(y, z), portable.Dot(y, z))
	trial[float64](t).same("accumulate", n, func(sum []float64) { set.Accumulate(sum, y, 0.3) },
		func(sum []float64) { portable.Accumulate(sum, y, 0.3) })
}

func TestShortSlicePanicsBeforeAssemblyRuns(t *testing.T) {
	const columns = TileBytes / 8
	whole, short := Tile[float64]{make([]float64, 8*columns), columns}, Tile[float64]{make([]float64, 8*columns)[:8*columns-1], columns}
	matrix := NewSparse[float64](slices.Repeat([][]Term{{{Row: 7, Weight: 1}}}, 8))
	for _, isa := range ISAs() {
		set := isa.Float64
		for name, run := range map[string]func(){
			"rows":          func() { set.Rows(make([]float64, 63), make([]float64, 2), Grid{1, 32, 32, 1}, Ahead[float64]{}) },
			"multiply":      func() { set.Multiply(whole.Data, whole.Data, short.Data, 1) },
			"sparse input":  func() { set.MultiplySparse(whole, short, matrix, columns, Ahead[float64]{}) },
			"sparse output": func() { set.MultiplySparse(short, whole, matrix, columns, Ahead[float64]{}) },
			"scatter":       func() { set.Scatter(short.Data, whole.Data, NewCellMap([]int32{^31}), whole.Data[:1]) },
			"gather":        func() { set.Gather(whole.Data, short.Data, NewCellMap([]int32{31}), whole.Data[:1]) },
			"mix":           func() { set.Mix(short.Data, whole.Data, Stack{8, columns, columns, 1}) },
			"transpose":     func() { set.Transpose(Tile[float64]{whole.Data, 8}, short, 8, columns) },
		} {
			func() {
				defer func() {
					if recover() == nil {
						t.Errorf("%s %s went past the end of a slice", isa.Name, name)
					}
				}()
				run()
			}()
		}
	}
}
