//go:build cuda

package cuda

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/cuda/internal/standin"
	"github.com/merw-bench/merw/internal/model"
)

// openHuge returns a vector of 2^33 zeros, of which only the pages touched take memory. Each kernel
// runs only its last block, which is the one with the highest indices.
func openHuge(t *testing.T, folded bool) (*space, backends.Vector) {
	needStandIn(t)
	set(t, standin.LastBlockOnly, 1)
	set(t, standin.Memory, 1<<40)
	config := backends.Config{Width: 33, Precision: backends.Float32, Folded: folded}
	if folded {
		config.Width++
	}
	return open(t, config)
}

func weight(d lattice.Diagonal, width int, row int64) float64 {
	spin := func(site int) float64 { return float64(row>>(site%width)&1*2 - 1) }
	exponent := -d.LogScale(width)
	for site := range width {
		exponent += d.Field * spin(site)
		if site+1 < width || d.Cyclic {
			exponent += d.Bond * spin(site) * spin(site+1)
		}
	}
	return math.Exp(exponent)
}

// element is the layer's weight for going from one row to another, if it does not flip.
func element(layer lattice.Layer, from, to int64) float64 {
	width := len(layer.Sites)
	product := layer.Gain * weight(layer.Before, width, from) * weight(layer.After, width, to)
	for site, mix := range layer.Sites {
		product *= [2][2]float64{{1, mix.ToUp}, {mix.ToDown, 1}}[from>>site&1][to>>site&1]
	}
	return product
}

// The last entry spreads through the last tile of every pass, to rows that differ from it in the
// lowest bits and in the sites of the last pass.
func TestProductPast32Bits(t *testing.T) {
	for _, folded := range []bool{false, true} {
		t.Run(fmt.Sprint("folded=", folded), func(t *testing.T) {
			s, x := openHuge(t, folded)
			layer := unevenLayer(s.Width, !folded)
			layer.Flip = false
			passes := planPasses(0, s.Width)
			top := passes[len(passes)-1]
			lower := int64(1)<<top.low - 1 - 5
			if folded {
				lower -= 1 << (top.low - 1) // the grid ends halfway
			}
			s.Write(x, s.length-1, []float64{1})
			s.Apply(x, x, layer)
			var got, want []float64
			for upper := range int64(1) << (top.high - top.low) {
				row := upper<<top.low | lower
				value := element(layer, s.length-1, row)
				if folded && row >= s.length {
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
	square := s.Combine(x, backends.Sum{{Scale: 2, Vector: x}, {Scale: -0.5, Vector: x}})
	expect(t, "combination", append(read(s, x, last, 1), square), []float64{9, 81}, 0)
	sketch := s.Sketch(nil, x)
	expect(t, "last bucket", sketch[len(sketch)-1:], []float64{9 * backends.SketchSign(int(last))}, 0)

	d := lattice.Diagonal{Bond: 0.05, Field: -0.03, Cyclic: true}
	s.Fill(x, d)
	for _, row := range []int64{last, last - 6, last - 1<<32, last - 1<<31} {
		expect(t, fmt.Sprint("weight of row ", row), read(s, x, row, 1), []float64{weight(d, s.Width, row)}, 1e-5)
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
		s.launch(s.kernels.gather, 1, u, s.at(u, 1<<chunkBits), address(x), chunkBits, contiguous, low, last>>chunkBits, last)
		s.download(got, u)
	})
	if want := []float64{0, 0, 0, 0, 1, 2, 0, 0, 0, 0, 0, 0, 4, 3, 0, 0}; !slices.Equal(got, want) {
		t.Errorf("gathered %v, want %v", got, want)
	}
}
