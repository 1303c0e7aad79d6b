package circuit

import (
	"math"

	"github.com/merw-bench/merw/internal/model"
)

// mixing is the matrix (1 t; t 1) on each of its wires. It runs as the solver's product.
type mixing struct {
	wires    []int
	logCross []float64 // ln t, by position in wires
}

func mixAll(wires []int) *mixing { return &mixing{wires, make([]float64, len(wires))} }

// pieces cuts the operator into factors on at most so many wires.
func (m *mixing) pieces(wires int) (pieces []*mixing) {
	for first := 0; first < len(m.wires); first += wires {
		end := min(first+wires, len(m.wires))
		pieces = append(pieces, &mixing{m.wires[first:end], m.logCross[first:end]})
	}
	return pieces
}

func (m *mixing) reach() (r interval) {
	for _, logCross := range m.logCross {
		r = r.plus(interval{min(0, logCross), logAdd(0, logCross)})
	}
	return r
}

func (m *mixing) apply(e *engine, x *state, _ bool) {
	if x.logarithmic {
		for i, wire := range m.wires {
			up, cross := uint64(1)<<wire, m.logCross[i]
			site := matrix{up, []entry{{0, move{0, 0}}, {0, move{up, cross}}, {up, move{0, cross}}, {up, move{up, 0}}}}
			site.apply(e, x, false)
		}
		return
	}
	layer := lattice.Layer{Sites: make([]lattice.Mix, e.width), Gain: 1}
	for i, wire := range m.wires {
		cross := math.Exp(m.logCross[i])
		layer.Sites[wire] = lattice.Mix{ToDown: cross, ToUp: cross}
	}
	e.Apply(x.vector, x.vector, layer)
}

func (m *mixing) moves(dst []move, row uint64) []move {
	first := len(dst)
	dst = append(dst, move{row, 0})
	for i, wire := range m.wires {
		for _, known := range dst[first:] {
			dst = append(dst, move{known.to ^ 1<<wire, known.logWeight + m.logCross[i]})
		}
	}
	return dst
}
