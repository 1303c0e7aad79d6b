// Package dense is the paper's method: it stores the whole transfer matrix. It is the baseline of the
// benchmark and a cross-check on the matrix-free backends.
package dense

import (
	"math"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/sys/hostmem"
	"github.com/merw-bench/merw/internal/sys/workers"
)

// New returns the backend, which runs everywhere.
func New() backends.Backend { return backend{} }

type backend struct{}

func (backend) Traits() backends.Traits { return backends.Traits{Name: "dense", StoresMatrix: true} }

func (backend) TakesLinks() bool { return true }

func (backend) Plan(r backends.Request) (backends.Plan, error) {
	plan := backends.Plan{Variant: "gonum", Layout: r.EveryRow(), PairsInPlace: true, PairBytes: 8 * int64(r.Window.Patterns(r.Symbols))}
	plan.HostBytes = heldBytes(plan.Layout.Length(), r.Vectors) + plan.PairBytes
	return plan, nil
}

// heldBytes is the size of the matrix and the vectors. It stops growing far beyond any memory.
func heldBytes(rows int64, vectors int) int64 {
	const workVectors = 3 // the scratch, and two diagonals while the matrix is built
	if rows > 1<<28 {
		return math.MaxInt64 / 2
	}
	return 8 * rows * (rows + int64(vectors) + workVectors)
}

func (backend) Open(r backends.Request) (backends.Space, error) {
	size := int(r.EveryRow().Length())
	memory, err := hostmem.Map(8 * size * size)
	if err != nil {
		return nil, err
	}
	return &space{Slices: eigen.Slices{Length: size}, layout: r.EveryRow(), pool: workers.New(r.Threads), memory: memory, scratch: make([]float64, size)}, nil
}

type space struct {
	eigen.Slices
	layout  backends.Layout
	vectors int
	pool    *workers.Pool
	memory  *hostmem.Region // row v holds the weights of going from every u to v
	stored  *product        // whose matrix that is
	scratch []float64
}

func values(x eigen.Vector) []float64 { return x.([]float64) }

func (s *space) NewVector() (eigen.Vector, error) {
	s.vectors++
	return s.Slices.NewVector()
}

func (s *space) Fill(x eigen.Vector, value float64) {
	for i := range values(x) {
		values(x)[i] = value
	}
}

func (s *space) Usage() backends.Usage {
	return backends.Usage{PeakBytes: heldBytes(int64(s.Length), s.vectors)}
}

func (s *space) Close() error {
	s.pool.Close()
	return s.memory.Free()
}
