package kernels

import (
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestDenseProductsEqualTheDefinition(t *testing.T) {
	products := map[string]DenseProduct{"portable": MultiplyDense}
	for _, isa := range ISAs() {
		if isa.Supported {
			products[isa.Name] = isa.Dense
		}
	}
	for name, multiply := range products {
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
			matrix := func(rows, columns int) Dense { // of small whole numbers, so that sums are exact
				m := Dense{Rows: rows, Cols: columns, Stride: columns + random.IntN(4)}
				for range rows*m.Stride + guard {
					m.Data = append(m.Data, float64(random.IntN(19)-9))
				}
				return m
			}
			rows, columns, depth, transposed := 1+random.IntN(20), 1+random.IntN(40), 1+random.IntN(1<<random.IntN(10)), random.IntN(2) == 1
			dst, a, b := matrix(rows, columns), matrix(rows, depth), matrix(depth, columns)
			entry := func(i, k int) float64 { return a.Data[i*a.Stride+k] }
			if transposed {
				a, entry = matrix(depth, rows), func(i, k int) float64 { return a.Data[k*a.Stride+i] }
			}
			want := slices.Clone(dst.Data)
			for i := range rows * columns {
				sum := 0.0
				for k := range depth {
					sum += entry(i/columns, k) * b.Data[k*b.Stride+i%columns]
				}
				want[i/columns*dst.Stride+i%columns] = sum
			}
			if multiply(dst, a, b, transposed); !slices.Equal(dst.Data, want) {
				t.Fatalf("%d × %d × %d, transposed %t: got %v, want %v", rows, depth, columns, transposed, dst.Data, want)
			}
		}))
	}
}
