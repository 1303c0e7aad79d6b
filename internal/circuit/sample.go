package circuit

import (
	"math"
	"math/rand/v2"
	"slices"
)

// sampledWires is how many wires of a mixing gate are drawn together. Each such piece costs a
// pass over a vector, and each path looks at 2^sampledWires of its entries.
const sampledWires = 5

// Paths are independent, exact samples.
type Paths struct {
	layers  []Layer
	walkers []walker
	rows    []uint64 // by path, then layer
}

// walker draws one path. With a generator of its own, it depends on neither the threads nor the
// number of paths.
type walker struct {
	random rand.PCG
	row    uint64
}

const walkerBytes = 24

func newPaths(layers []Layer, count int, seed uint64) Paths {
	p := Paths{layers, make([]walker, count), make([]uint64, count*len(layers))}
	seeds := rand.NewPCG(seed, 0)
	for i := range p.walkers {
		p.walkers[i].random.Seed(seeds.Uint64(), seeds.Uint64())
	}
	return p
}

// Len is the number of paths.
func (p Paths) Len() int { return len(p.walkers) }

// Path has a string for each layer, with the character 0 or 1 for each of its sites.
func (p Paths) Path(index int) []string {
	path := make([]string, len(p.layers))
	for i, layer := range p.layers {
		row, digits := p.rows[index*len(p.layers)+i], make([]byte, len(layer.wires))
		for position, wire := range layer.wires {
			digits[position] = '0' + byte(row>>wire&1)
		}
		path[i] = string(digits)
	}
	return path
}

func (p Paths) record(layer int) {
	for i := range p.walkers {
		p.rows[i*len(p.layers)+layer] = p.walkers[i].row
	}
}

// walk takes every path through the matrices of a step, given the weight of all that lies ahead of it.
func (p Paths) walk(e *engine, through *step, ahead *state) {
	const batch = 256
	e.each((len(p.walkers)+batch-1)/batch, func(worker, _, unit int) {
		var moves []move
		for i := unit * batch; i < min((unit+1)*batch, len(p.walkers)); i++ {
			w := &p.walkers[i]
			moves = through.moves(moves, w.row)
			logWeights := e.scratch(worker, len(moves))
			for k, m := range moves {
				logWeights[k] = m.logWeight + ahead.logEntry(m.to)
			}
			w.row = moves[w.choose(logWeights)].to
		}
	})
}

// choose draws an index, never one of weight 0. It overwrites the weights.
func (w *walker) choose(logWeights []float64) int {
	heaviest, total, cumulative := slices.Max(logWeights), 0.0, logWeights
	for i, logWeight := range logWeights {
		total += math.Exp(logWeight - heaviest)
		cumulative[i] = total
	}
	uniform := float64(w.random.Uint64()>>11+1) / (1 << 53) // above 0, up to 1
	index, _ := slices.BinarySearch(cumulative, uniform*total)
	return index
}
