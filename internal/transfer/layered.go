package transfer

import (
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/model"
)

// twoState is a strip in the factors that a Space takes.
type twoState struct {
	transfer lattice.Transfer
	window   lattice.Window
}

func newTwoState(strip lattice.Strip, window lattice.Window, whole bool) twoState {
	t := twoState{strip.Transfer(), window}
	if whole {
		t.transfer = t.transfer.Literal()
	}
	return t
}

// layered is a backends.Matrix on the two-state kernels of a Space.
type layered struct {
	backends.Space
	twoState
	length int64
}

func (m *layered) Length() int64         { return m.length }
func (m *layered) Row(index int64) int64 { return index }
func (m *layered) LogScale() float64     { return m.transfer.LogScale }

func (m *layered) Amplification() float64 { return 1 } // no factor has an entry above 1

func (m *layered) For(strip lattice.Strip) backends.Matrix {
	return &layered{m.Space, newTwoState(strip, m.window, !m.transfer.Staggered), m.length}
}

// weigh applies the graph, if there is one, and returns the vector that holds the result.
func (m *layered) weigh(dst, src backends.Vector) backends.Vector {
	if m.transfer.Graph == nil {
		return src
	}
	m.Weigh(dst, src, m.transfer.Graph)
	return dst
}

func (m *layered) Start(x backends.Vector) {
	m.Fill(x, m.transfer.Start)
	m.weigh(x, x)
}

func (m *layered) Multiply(dst, src backends.Vector, gain float64) {
	m.Apply(dst, m.weigh(dst, src), m.transfer.Layer.Scaled(gain))
	m.weigh(dst, dst)
}

func (m *layered) Filter(dst, src backends.Vector, filters []lattice.Filter) {
	m.Weigh(dst, src, lattice.FilterGraph(filters))
}

func (m *layered) Step(step backends.Step) (srcSquare, srcDotDst float64) {
	if m.transfer.Graph == nil {
		return step.On(m.Space, m.transfer.Layer)
	}
	return step.Around(m, func() { m.Multiply(step.Dst, step.Src, 1) })
}

func (m *layered) Pairs(x, _ backends.Vector) (table []float64, finish func(gain float64)) {
	table, rest := m.Space.Pairs(m.weigh(x, x), m.transfer.Layer, m.window)
	if m.transfer.Staggered {
		m.window.FlipCurrent(table)
	}
	return table, func(gain float64) {
		m.Apply(x, x, rest.Scaled(gain))
		m.weigh(x, x)
	}
}
