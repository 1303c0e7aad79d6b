package alphabet

import (
	"errors"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/sys/hostmem"
	"github.com/merw-bench/merw/internal/sys/workers"
	"github.com/merw-bench/merw/kernels"
)

const (
	pieceLength = 2048
	// maxTasks is fixed, so that sums do not depend on the number of threads.
	maxTasks = 256
)

// worker is what one thread works with.
type worker[T kernels.Float] struct {
	set   kernels.Set[T]
	tiles [3][]T
}

// vectors is backends.Vectors on plain arrays.
type vectors[T kernels.Float] struct {
	*Shape
	config  backends.Config
	pool    *workers.Pool
	workers []worker[T]
	regions []*hostmem.Region
}

func (s *Shape) threads(config backends.Config) int {
	if s.length < 1<<13 {
		return 1
	}
	return config.Threads
}

func (s *Shape) tileLength(numberBytes int) (length int) {
	for _, g := range s.groups {
		length = max(length, s.maxRows(g)*s.columns(g, numberBytes))
	}
	return length
}

// Footprint bounds the memory of a Matrix with so many vectors.
func (s *Shape) Footprint(config backends.Config, vectors int) int64 {
	size, tables := int(config.Precision.Bytes()), 0
	for _, g := range s.groups {
		const bytesPerLink = 96 // in the stages, in their making, and among the pairs
		tables += s.maxRows(g) * s.symbols * (bytesPerLink + s.symbols*size)
	}
	sums := 8 * maxPairTasks * s.symbols * s.maxRows(s.groups[s.middle])
	return int64(vectors)*hostmem.Resident(int(s.Length())*size) + int64(3*s.threads(config)*s.tileLength(size)*size+tables+sums)
}

func newVectors[T kernels.Float](shape *Shape, config backends.Config, newSet func() kernels.Set[T]) *vectors[T] {
	v := &vectors[T]{Shape: shape, config: config, pool: workers.New(shape.threads(config))}
	v.workers = make([]worker[T], shape.threads(config))
	for i := range v.workers {
		w := &v.workers[i]
		w.set = newSet()
		for k := range w.tiles {
			w.tiles[k] = make([]T, shape.tileLength(kernels.Size[T]()))
		}
	}
	return v
}

// each shares units of work among at most so many tasks, and adds up what they return.
func (v *vectors[T]) each(units, tasks int, do func(w *worker[T], task, unit int) float64) float64 {
	sums := make([]float64, min(units, tasks))
	v.pool.Run(len(sums), workers.Func(func(worker, task int) {
		sum := 0.0
		for unit := units * task / len(sums); unit < units*(task+1)/len(sums); unit++ {
			sum += do(&v.workers[worker], task, unit)
		}
		sums[task] = sum
	}))
	return floats.SumCompensated(sums)
}

func (v *vectors[T]) pieces() int { return (int(v.length) + pieceLength - 1) / pieceLength }

func (v *vectors[T]) piece(x backends.Vector, piece int) []T {
	return x.([]T)[piece*pieceLength : min((piece+1)*pieceLength, int(v.length))]
}

func (v *vectors[T]) NewVector() (backends.Vector, error) {
	region, err := hostmem.Map(int(v.length) * kernels.Size[T]())
	if err != nil {
		return nil, err
	}
	v.regions = append(v.regions, region)
	return hostmem.Numbers[T](region), nil
}

func (v *vectors[T]) Scale(x backends.Vector, c float64) {
	v.each(v.pieces(), maxTasks, func(w *worker[T], _, piece int) float64 {
		w.set.Scale(v.piece(x, piece), T(c))
		return 0
	})
}

func (v *vectors[T]) Combine(dst backends.Vector, sum backends.Sum) float64 {
	for i := range sum {
		if sum[i].Vector == nil {
			sum[i] = backends.Term{Vector: sum[0].Vector}
		}
	}
	return v.each(v.pieces(), maxTasks, func(w *worker[T], _, i int) float64 {
		return w.set.Combine(v.piece(dst, i), v.piece(sum[0].Vector, i), v.piece(sum[1].Vector, i), v.piece(sum[2].Vector, i),
			T(sum[0].Scale), T(sum[1].Scale), T(sum[2].Scale))
	})
}

func (v *vectors[T]) Dot(x, y backends.Vector) float64 {
	return v.each(v.pieces(), maxTasks, func(w *worker[T], _, piece int) float64 {
		return w.set.Dot(v.piece(x, piece), v.piece(y, piece))
	})
}

func (v *vectors[T]) Sketch(dst []float64, x backends.Vector) []float64 {
	start, tasks := len(dst), min(v.pieces(), backends.MaxSketch/pieceLength)
	dst = append(dst, make([]float64, tasks*pieceLength)...)
	v.each(v.pieces(), tasks, func(w *worker[T], task, piece int) float64 {
		w.set.Accumulate(dst[start+task*pieceLength:], v.piece(x, piece), backends.SketchSign(piece))
		return 0
	})
	return dst
}

func (v *vectors[T]) Read(x backends.Vector, offset int64, dst []float64) {
	kernels.Convert(dst, x.([]T)[offset:])
}

func (v *vectors[T]) Write(x backends.Vector, offset int64, src []float64) {
	kernels.Convert(x.([]T)[offset:], src)
}

func (v *vectors[T]) PeakBytes() int64 { return v.Footprint(v.config, len(v.regions)) }

func (v *vectors[T]) Err() error { return nil }

func (v *vectors[T]) Close() (err error) {
	v.pool.Close()
	for _, region := range v.regions {
		err = errors.Join(err, region.Free())
	}
	return err
}
