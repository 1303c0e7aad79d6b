// Package dense is the paper's method: it stores the whole 2^w × 2^w matrix. It is the baseline of
// the benchmark and a cross-check on the matrix-free backends.
package dense

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/hostmem"
	"github.com/merw-bench/merw/internal/sys/refusal"
	"github.com/merw-bench/merw/internal/sys/workers"
)

// Backend is the stored-matrix backend.
type Backend struct{}

// Name implements backends.Backend.
func (Backend) Name() string { return "dense" }

// Probe implements backends.Backend.
func (Backend) Probe(backends.Config) (backends.Info, error) {
	return backends.Info{Variant: "gonum", StoresMatrix: true}, nil
}

// Footprint implements backends.Backend.
func (Backend) Footprint(config backends.Config, vectors int, window lattice.Window) backends.Footprint {
	if config.Width > 28 {
		return backends.Footprint{Host: math.MaxInt64 / 2}
	}
	rows := int64(1) << config.Width
	return backends.Footprint{Host: 8 * (rows*(rows+int64(vectors)+workVectors) + int64(window.Patterns()))}
}

// workVectors covers the scratch vector and the diagonals listed while the matrix is built.
const workVectors = 3

// Open implements backends.Backend.
func (Backend) Open(config backends.Config) (backends.Space, error) {
	if config.Folded || config.Precision != backends.Float64 {
		return nil, refusal.Errorf("backend dense stores only full f64 vectors: drop --precision or use another backend")
	}
	s := &space{width: config.Width, size: 1 << config.Width}
	s.scratch = make([]float64, s.size)
	var err error
	if s.memory, err = hostmem.Map(8 * s.size * s.size); err != nil {
		return nil, err
	}
	s.matrix = hostmem.Numbers[float64](s.memory)
	s.pool = workers.New(config.Threads)
	return s, nil
}

type space struct {
	width, size int
	vectors     int
	pool        *workers.Pool
	memory      *hostmem.Region
	matrix      []float64 // row v holds the weights of going from every u to v
	stored      lattice.Layer
	scratch     []float64
}

func values(x backends.Vector) []float64 { return x.([]float64) }

func (s *space) NewVector() (backends.Vector, error) {
	s.vectors++
	return make([]float64, s.size), nil
}

func (s *space) Fill(x backends.Vector, weights lattice.Diagonal) {
	copy(values(x), s.weights(weights))
}

func (s *space) weights(d lattice.Diagonal) []float64 { return d.Factor(s.width)[0][0] }

func (s *space) Weigh(dst, src backends.Vector, graph *lattice.Graph) {
	for row, value := range values(src) {
		values(dst)[row] = value * math.Exp(graph.LogWeight(uint64(row)))
	}
}

func (s *space) Scale(x backends.Vector, c float64) { floats.Scale(c, values(x)) }

func (s *space) Combine(dst backends.Vector, sum backends.Sum) float64 {
	clear(s.scratch)
	for _, term := range sum {
		if term.Vector != nil {
			floats.AddScaled(s.scratch, term.Scale, values(term.Vector))
		}
	}
	copy(values(dst), s.scratch)
	return s.Dot(dst, dst)
}

func (s *space) Dot(x, y backends.Vector) float64 { return floats.Dot(values(x), values(y)) }

// Sketch is the vector itself, unless the matrix takes more than 128 GiB.
func (s *space) Sketch(dst []float64, x backends.Vector) []float64 {
	start := len(dst)
	dst = append(dst, make([]float64, min(s.size, backends.MaxSketch))...)
	for i, value := range values(x) {
		dst[start+i%backends.MaxSketch] += backends.SketchSign(i) * value
	}
	return dst
}

func (s *space) Read(x backends.Vector, offset int64, dst []float64) { copy(dst, values(x)[offset:]) }

func (s *space) Write(x backends.Vector, offset int64, src []float64) { copy(values(x)[offset:], src) }

func (s *space) PeakBytes() int64 { return 8 * int64(s.size) * int64(s.size+s.vectors+workVectors) }

func (s *space) Err() error { return nil }

func (s *space) Close() error {
	s.pool.Close()
	return s.memory.Free()
}
