package kernels_test

import (
	"fmt"

	"github.com/merw-bench/merw/kernels"
)

// Apply the same matrix to both sites of a vector of four entries, with the best kernels of this processor.
func Example() {
	var set kernels.Set[float64] = kernels.Portable[float64]{}
	for _, isa := range kernels.ISAs() {
		if isa.Supported {
			set = isa.Float64
			break
		}
	}
	site := kernels.SiteMatrix{ToDown: 0.5, ToUp: 0.5}
	sites := set.PackRows(nil, []kernels.SiteMatrix{site, site})

	x := []float64{1, 0, 0, 0}
	set.Rows(x, sites, kernels.Grid{Bits: 2, Len: 1, Stride: 1, Repeat: 1}, kernels.Ahead[float64]{})
	fmt.Println(x, set.Dot(x, x))
	// Output: [1 0.5 0.5 0.25] 1.5625
}

// A site of hard squares: an empty one may follow either kind, and a full one only an empty one.
func ExampleNewSparse() {
	site := kernels.NewSparse[float64]([][]kernels.Term{
		{{Row: 0, Weight: 1}, {Row: 1, Weight: 1}},
		{{Row: 0, Weight: 1}},
	})
	src := kernels.Tile[float64]{Data: []float64{1, 2, 3, 10, 20, 30}, Stride: 3}
	dst := kernels.Tile[float64]{Data: make([]float64, 6), Stride: 3}
	kernels.Portable[float64]{}.MultiplySparse(dst, src, site, 3, kernels.Ahead[float64]{})
	fmt.Println(dst.Data)
	// Output: [11 22 33 1 2 3]
}
