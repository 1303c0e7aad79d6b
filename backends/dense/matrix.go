package dense

import (
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"
	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/workers"
)

func (s *space) row(v int) []float64 { return s.matrix[v*s.size:][:s.size] }

// store builds the matrix of the layer, without its gain, unless it is there already. Each row is a
// Kronecker product, so an entry costs three multiplications and no exponential.
func (s *space) store(layer lattice.Layer) {
	if layer.Before == s.stored.Before && layer.After == s.stored.After && layer.Flip == s.stored.Flip &&
		slices.Equal(layer.Sites, s.stored.Sites) {
		return
	}
	s.stored = layer
	s.stored.Sites = slices.Clone(layer.Sites)
	before, after := s.weights(layer.Before), s.weights(layer.After)
	s.pool.Run(s.size, workers.Func(func(_, v int) {
		row := s.row(v)
		row[0] = after[v]
		for site, mix := range layer.Sites {
			fromDown, fromUp := 1.0, mix.ToDown
			if (v>>site&1 == 1) != layer.Flip {
				fromDown, fromUp = mix.ToUp, 1
			}
			floats.ScaleTo(row[1<<site:2<<site], fromUp, row[:1<<site])
			floats.Scale(fromDown, row[:1<<site])
		}
		floats.Mul(row, before)
	}))
}

func (s *space) Apply(dst, src backends.Vector, layer lattice.Layer) {
	s.store(layer)
	rows := min(s.size, 64)
	s.pool.Run(s.size/rows, workers.Func(func(_, task int) {
		first := task * rows
		gonum.Implementation{}.Dgemv(blas.NoTrans, rows, s.size, layer.Gain, s.matrix[first*s.size:], s.size,
			values(src), 1, 0, s.scratch[first:first+rows], 1)
	}))
	copy(values(dst), s.scratch)
}

// Pairs reads the matrix once. Each task owns one pattern of the current row.
func (s *space) Pairs(x backends.Vector, layer lattice.Layer, window lattice.Window) ([]float64, lattice.Layer) {
	s.store(layer)
	psi := values(x)
	table := make([]float64, window.Patterns())
	currents, run := 2<<window.Before, 1<<window.Mid
	s.pool.Run(currents, workers.Func(func(_, current int) {
		for v := range s.size {
			if v>>window.Low()&(currents-1) != current {
				continue
			}
			row := s.row(v)
			for u := 0; u < s.size; u += run {
				previous := u >> window.Mid & (1<<window.After - 1)
				table[previous*currents+current] += psi[v] * floats.Dot(row[u:u+run], psi[u:u+run])
			}
		}
	}))
	lattice.Normalize(table)
	return table, layer
}
