package alphabet

import (
	"math"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/host"
	"github.com/merw-bench/merw/internal/model/lattice"
	"github.com/merw-bench/merw/kernels"
)

// Open returns the transfer matrix of the strip that the shape was made for.
func (s *Shape) Open(strip lattice.Strip, config backends.Config, k host.Kernels) backends.Matrix {
	if config.Precision == backends.Float32 {
		return newMatrix(newVectors(s, config, k.Float32), strip)
	}
	return newMatrix(newVectors(s, config, k.Float64), strip)
}

// matrix is D·K·D, where D holds half of the bonds within a row and a weight for each symbol. It is scaled to a
// largest entry of 1, so its eigenvalue is at least that.
type matrix[T kernels.Float] struct {
	*vectors[T]
	diagonal[T]
	logScale, amplification float64
	rungs                   [][]float64
	stages                  [][]stage[T] // by group
}

func newMatrix[T kernels.Float](v *vectors[T], strip lattice.Strip) *matrix[T] {
	shares := strip.LogDiagonalShares()
	m := &matrix[T]{vectors: v, diagonal: newDiagonal[T](v.Shape, strip, shares), logScale: strip.LogLargestEntry()}
	perSite := (m.logScale - 2*m.diagonal.logScale) / float64(strip.Width)
	for a := range v.symbols {
		m.rungs = append(m.rungs, make([]float64, v.symbols))
		for b := range v.symbols {
			m.rungs[a][b] = math.Exp(strip.LogRung(a, b) - shares[a] - shares[b] - perSite)
			m.amplification = max(m.amplification, 1, math.Pow(m.rungs[a][b], float64(strip.Width)))
		}
	}
	for _, g := range v.groups {
		var stages []stage[T]
		for site := range g.sites {
			stages = append(stages, newStage[T](&v.vocabulary, g, site, m.rungs, false))
		}
		m.stages = append(m.stages, stages)
	}
	return m
}

func (m *matrix[T]) For(strip lattice.Strip) backends.Matrix { return newMatrix(m.vectors, strip) }

func (m *matrix[T]) LogScale() float64 { return m.logScale }

func (m *matrix[T]) Amplification() float64 { return m.amplification }

func (m *matrix[T]) Start(x backends.Vector) { m.weigh(x.([]T), nil, 1) }

func (m *matrix[T]) Multiply(dst, src backends.Vector, gain float64) {
	y := dst.([]T)
	m.weigh(y, src.([]T), 1)
	for index := range m.groups {
		m.mix(y, y, index)
	}
	m.weigh(y, y, gain)
}

func (m *matrix[T]) Step(step backends.Step) (srcSquare, srcDotDst float64) {
	return step.Around(m, func() { m.Multiply(step.Dst, step.Src, 1) })
}

// mix applies K on the sites of one group.
func (m *matrix[T]) mix(dst, src []T, index int) {
	t := m.tiling(m.groups[index], kernels.Size[T]())
	m.each(t.tiles(), maxTasks, func(w *worker[T], _, tile int) float64 {
		move(t, src, w.tiles[0], tile, false)
		mixed, _ := applyAll(m.stages[index], w.set, w.tiles[0], w.tiles[1], t.columns)
		move(t, dst, mixed, tile, true)
		return 0
	})
}

// weigh sets dst to gain·D·src, or to gain·D if src is nil.
func (m *matrix[T]) weigh(dst, src []T, gain float64) {
	words := len(m.groups[0].words)
	ones := slices.Repeat([]T{1}, words)
	m.each(len(dst)/words, maxTasks, func(w *worker[T], _, line int) float64 {
		input, output := ones, dst[line*words:][:words]
		if src != nil {
			input = src[line*words:]
		}
		factor, table := m.line(line)
		w.set.Multiply(output, input, table, ones)
		w.set.Scale(output, T(gain*factor))
		return 0
	})
}
