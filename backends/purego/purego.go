// Package purego is the portable backend: the blocked, threaded product with arithmetic in plain Go.
package purego

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/cpu"
	"github.com/merw-bench/merw/kernels"
)

// New returns the backend, which runs everywhere.
func New() backends.Backend { return backend{cpu.Portable} }

type backend struct{ cpu.Engine }

func (backend) Traits() backends.Traits {
	return backends.Traits{Name: "purego", Float32: true, Priority: 1, Reference: true}
}

func (b backend) Plan(r backends.Request) (backends.Plan, error) {
	plan, err := b.Engine.Plan(r)
	plan.Variant = "go"
	return plan, err
}

func (backend) DenseProduct(backends.Config) kernels.DenseProduct {
	const serialColumns = 192 // on more, gonum would start threads of its own
	return func(dst, a, b kernels.Dense, transposeA bool) {
		orientation := blas.NoTrans
		if transposeA {
			orientation = blas.Trans
		}
		for first := 0; first < dst.Cols; first += serialColumns {
			gonum.Implementation{}.Dgemm(orientation, blas.NoTrans, dst.Rows, min(serialColumns, dst.Cols-first), b.Rows,
				1, a.Data, a.Stride, b.Data[first:], b.Stride, 0, dst.Data[first:], dst.Stride)
		}
	}
}
