//go:build cuda

package cuda_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/cuda/internal/standin"
	"github.com/merw-bench/merw/backends/internal/gpu/gputest"
	"github.com/merw-bench/merw/eigen"
)

const hugeLength = int64(1) << 33

// openHuge returns a vector of 2^33 zeros, of which only the pages touched take memory. Each kernel
// runs only its last block, which is the one with the highest indices.
func openHuge(t *testing.T, reduced bool) (backends.Space, eigen.Vector) {
	needStandIn(t)
	set(t, standin.LastBlockOnly, 1)
	set(t, standin.Memory, 1<<40)
	r := gputest.Request(33, eigen.Float32)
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
			width := 33
			if reduced {
				width++
			}
			layer := gputest.UnevenLayer(width, false)
			if !reduced {
				layer = slices.Concat(gputest.Ring(width, 1, 0, 0.02), layer, gputest.Ring(width, 1, 0, -0.03))
			}
			const low = 26 // the first site of the last pass
			lower := int64(1)<<low - 1 - 5
			if reduced {
				lower -= 1 << (low - 1) // the grid ends halfway
			}
			s.Write(x, hugeLength-1, []float64{1})
			gputest.Compile(s, layer).Apply(x, x, 1)
			var got, want []float64
			for upper := range int64(1) << (width - low) {
				row := upper<<low | lower
				value := element(layer, width, hugeLength-1, row)
				if reduced && row >= hugeLength {
					row = 2*hugeLength - 1 - row
				}
				got, want = append(got, gputest.Read(s, x, row, 1)...), append(want, value)
			}
			gputest.Expect(t, "product", got, want, 1e-5)
		})
	}
}

func TestStreamingPast32Bits(t *testing.T) {
	s, x := openHuge(t, false)
	last := hugeLength - 1
	s.Write(x, last, []float64{3})
	s.Scale(x, 2)
	gputest.Expect(t, "dot product", []float64{s.Dot(x, x)}, []float64{36}, 0)
	square := s.Combine(x, eigen.Sum{{Scale: 2, Vector: x}, {Scale: -0.5, Vector: x}})
	gputest.Expect(t, "combination", append(gputest.Read(s, x, last, 1), square), []float64{9, 81}, 0)
	sketch := s.(eigen.Sketcher).Sketch(nil, x)
	gputest.Expect(t, "last bucket", sketch[len(sketch)-1:], []float64{9 * eigen.SketchSign(int(last))}, 0)

	s.Fill(x, 2)
	for _, row := range []int64{last, last - 6, last - 1<<32, last - 1<<31} {
		gputest.Expect(t, fmt.Sprint("filled row ", row), gputest.Read(s, x, row, 1), []float64{2}, 0)
	}
	diagonal := gputest.Ring(33, 2, 0.1, -0.03)
	gputest.Compile(s, diagonal).Apply(x, x, 1)
	for _, row := range []int64{last, last - 6, last - 1<<32, last - 1<<31} {
		gputest.Expect(t, fmt.Sprint("weight of row ", row), gputest.Read(s, x, row, 1), []float64{2 * element(diagonal, 33, row, row)}, 1e-5)
	}
}
