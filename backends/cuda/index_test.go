//go:build cuda

package cuda

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/cuda/internal/standin"
	"github.com/merw-bench/merw/eigen"
)

// openHuge returns a vector of 2^33 zeros, of which only the pages touched take memory. Each kernel
// runs only its last block, which is the one with the highest indices.
func openHuge(t *testing.T, reduced bool) (*space, eigen.Vector) {
	needStandIn(t)
	set(t, standin.LastBlockOnly, 1)
	set(t, standin.Memory, 1<<40)
	r := request(33, eigen.Float32)
	if reduced {
		r.Sites, r.FlipSymmetric = 34, true
	}
	return open(t, r)
}

// element is the operator's weight for going from one row to another, if it is a D or a D·K·D.
func element(operator backends.Operator, width int, from, to int64) float64 {
	rows, row, next := backends.Layout{Sites: width, Symbols: 2}, make([]int, width), make([]int, width)
	rows.Spell(row, from)
	rows.Spell(next, to)
	product := 1.0
	for run := range operator.Runs() {
		if run[0].Diagonal != nil {
			product *= math.Exp(run.LogWeight(row, 2))
			continue
		}
		for site, gate := range run {
			product *= gate.Weights(2)[row[site]][next[site]]
		}
		row = next
	}
	return product
}

// The last entry spreads through the last tile of every pass, to rows that differ from it in the
// lowest bits and in the sites of the last pass.
func TestProductPast32Bits(t *testing.T) {
	for _, reduced := range []bool{false, true} {
		t.Run(fmt.Sprint("reduced=", reduced), func(t *testing.T) {
			s, x := openHuge(t, reduced)
			layer := unevenLayer(s.rows.Sites, false)
			if !reduced {
				layer = slices.Concat(ring(s.rows.Sites, 1, 0, 0.02), layer, ring(s.rows.Sites, 1, 0, -0.03))
			}
			passes := planPasses(0, s.rows.Sites)
			top := passes[len(passes)-1]
			lower := int64(1)<<top.low - 1 - 5
			if reduced {
				lower -= 1 << (top.low - 1) // the grid ends halfway
			}
			s.Write(x, s.length-1, []float64{1})
			compile(s, layer).Apply(x, x, 1)
			var got, want []float64
			for upper := range int64(1) << (top.high - top.low) {
				row := upper<<top.low | lower
				value := element(layer, s.rows.Sites, s.length-1, row)
				if reduced && row >= s.length {
					row = 2*s.length - 1 - row
				}
				got, want = append(got, read(s, x, row, 1)...), append(want, value)
			}
			expect(t, "product", got, want, 1e-5)
		})
	}
}

func TestStreamingPast32Bits(t *testing.T) {
	s, x := openHuge(t, false)
	last := s.length - 1
	s.Write(x, last, []float64{3})
	s.Scale(x, 2)
	expect(t, "dot product", []float64{s.Dot(x, x)}, []float64{36}, 0)
	square := s.Combine(x, eigen.Sum{{Scale: 2, Vector: x}, {Scale: -0.5, Vector: x}})
	expect(t, "combination", append(read(s, x, last, 1), square), []float64{9, 81}, 0)
	sketch := s.Sketch(nil, x)
	expect(t, "last bucket", sketch[len(sketch)-1:], []float64{9 * eigen.SketchSign(int(last))}, 0)

	s.Fill(x, 2)
	for _, row := range []int64{last, last - 6, last - 1<<32, last - 1<<31} {
		expect(t, fmt.Sprint("filled row ", row), read(s, x, row, 1), []float64{2}, 0)
	}
	diagonal := ring(s.rows.Sites, 2, 0.1, -0.03)
	compile(s, diagonal).Apply(x, x, 1)
	for _, row := range []int64{last, last - 6, last - 1<<32, last - 1<<31} {
		expect(t, fmt.Sprint("weight of row ", row), read(s, x, row, 1), []float64{2 * element(diagonal, s.rows.Sites, row, row)}, 1e-5)
	}
}

func TestGatherPast32Bits(t *testing.T) {
	s, x := openHuge(t, false)
	const chunkBits, contiguous, low = 3, 1, 16
	last := s.length - 1
	s.Write(x, last-1<<low-1, []float64{1, 2})
	s.Write(x, 1<<low, []float64{3, 4})
	got := make([]float64, 2<<chunkBits)
	s.do("gathering", func() {
		u := s.reserve(&s.u, 4*int64(len(got)))
		s.launch("gather", 1, u, s.at(u, 1<<chunkBits), address(x), chunkBits, contiguous, low, last>>chunkBits, last)
		s.download(got, u)
	})
	if want := []float64{0, 0, 0, 0, 1, 2, 0, 0, 0, 0, 0, 0, 4, 3, 0, 0}; !slices.Equal(got, want) {
		t.Errorf("gathered %v, want %v", got, want)
	}
}
