package conformance

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/kernels"
)

// checkDense takes small whole numbers, whose sums are exact in any order. It compares the gaps between rows too.
func checkDense(multiply kernels.DenseProduct) error {
	random := rand.New(rand.NewPCG(1, 2))
	draw := func(rows, columns int) kernels.Dense {
		m := kernels.Dense{Rows: rows, Cols: columns, Stride: columns + random.IntN(3)}
		for range rows * m.Stride {
			m.Data = append(m.Data, float64(random.IntN(19)-9))
		}
		return m
	}
	for trial := range 60 {
		rows, columns, depth := 1+random.IntN(backends.MaxPieceRows), 1+random.IntN(1<<(trial%9)), 1+random.IntN(1<<(trial%10))
		dst, a, b, transposed := draw(rows, columns), draw(rows, depth), draw(depth, columns), random.IntN(2) == 1
		if transposed {
			a = draw(depth, rows)
		}
		want := dst
		want.Data = slices.Clone(dst.Data)
		kernels.MultiplyDense(want, a, b, transposed)
		if multiply(dst, a, b, transposed); !slices.Equal(dst.Data, want.Data) {
			return fmt.Errorf("the product of %d × %d and %d × %d is wrong (the first transposed: %t)", rows, depth, depth, columns, transposed)
		}
	}
	return nil
}
