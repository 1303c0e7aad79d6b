package sampler

import (
	"math"

	"github.com/merw-bench/merw/internal/coding/field"
	"github.com/merw-bench/merw/internal/coding/savedmodel"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// Statistics are means over the sites of a field that have a full context and all their earlier neighbours.
type Statistics struct {
	Sites int64 `json:"sites"`
	// Solved has the field's own figures. Its Entropy is the mean of -log2 p under the model.
	savedmodel.Solved
	// Blocks is the share of each 2 × 2 pattern, numbered by its symbols as digits in reading order.
	Blocks []float64 `json:"blocks"`
}

// Tally counts the patterns of a scan as its lines go by.
type Tally struct {
	model *savedmodel.Model
	shape field.Shape
	// The counts are by context and symbol, by 2 × 2 block, and for each bond by the symbols at its ends.
	contexts, blocks []int64
	bonds            [][]int64
}

// NewTally has counted nothing.
func NewTally(m *savedmodel.Model, shape field.Shape) *Tally {
	t := &Tally{model: m, shape: shape, contexts: make([]int64, len(m.Full().Table)), blocks: make([]int64, m.Words(4))}
	for range m.Rule.Bonds {
		t.bonds = append(t.bonds, make([]int64, m.Words(2)))
	}
	return t
}

// needed holds every site that is looked at to count one.
func needed(m *savedmodel.Model) savedmodel.Box {
	return savedmodel.Around(append(m.Rule.Offsets(), m.Offsets...)...)
}

// CheckTally refuses a scan in which a tally would count no site.
func CheckTally(m *savedmodel.Model, shape field.Shape) error {
	box := needed(m)
	span := box.High.Minus(box.Low)
	if least := (field.Shape{Width: span.X + 1, Height: span.Y + 1, Depth: 2 * span.Z}); !covers(shape, least) {
		return refusal.Errorf("no site of a %s field has a full context: use at least %s, or drop --stats", m.Scanned(shape).Size(), m.Scanned(least).Size())
	}
	return nil
}

// Counting is the same lines, counted on their way. Take them once.
func (t *Tally) Counting(lines field.Source) field.Source {
	recent, box, line := t.model.Recent(t.shape), needed(t.model), 0
	walker := t.model.Walk(t.shape, recent)
	return lines.Watched(func(symbols []uint8) error {
		copy(recent(line), symbols)
		if y, z := line%t.shape.Height, line/t.shape.Height; y >= -box.Low.Y && y < t.shape.Height-box.High.Y && z >= -box.Low.Z {
			t.count(walker, line, -box.Low.X, t.shape.Width-box.High.X)
		}
		line++
		return nil
	})
}

func (t *Tally) count(w *savedmodel.Walker, line, from, to int) {
	q, start := t.model.Symbols(), t.model.Full().Start
	row, above := w.Beside(line, savedmodel.Offset{}), w.Beside(line, savedmodel.Offset{Y: -1})
	w.Visit(line, from, to, func(x, place int) {
		t.contexts[place-start+int(row[x])]++
		t.blocks[((int(above[x-1])*q+int(above[x]))*q+int(row[x-1]))*q+int(row[x])]++
	})
	for i, bond := range t.model.Rule.Bonds {
		counts, others := t.bonds[i], w.Beside(line, bond.Offset)
		for x := from; x < to; x++ {
			counts[int(others[x+bond.Offset.X])*q+int(row[x])]++
		}
	}
}

// Statistics sums up the counts.
func (t *Tally) Statistics() (s Statistics) {
	m, q := t.model, t.model.Symbols()
	for _, count := range t.blocks {
		s.Sites += count
	}
	// mean leaves out what never occurred, whose energy may be infinite.
	mean := func(counts []int64, value func(index int) float64) (sum float64) {
		for index, count := range counts {
			if count > 0 {
				sum += float64(count) * value(index)
			}
		}
		return sum / float64(s.Sites)
	}
	table := m.Full().Table
	s.Entropy = mean(t.contexts, func(i int) float64 { return -math.Log2(max(table[i], 1.0/certain)) }) // sweeps may make what no scan would
	s.Magnetization = mean(t.blocks, func(i int) float64 { return m.Values[i%q] })
	s.Energy = mean(t.blocks, func(i int) float64 { return m.Site[i%q] })
	for b, bond := range m.Rule.Bonds {
		s.Energy += mean(t.bonds[b], func(i int) float64 { return bond.Energy[i/q][i%q] })
	}
	for block := range t.blocks {
		if upperRight, lowerLeft := block/(q*q)%q, block/q%q; m.ByColumns { // the scan has those two exchanged
			block += (lowerLeft - upperRight) * (q*q - q)
		}
		s.Blocks = append(s.Blocks, float64(t.blocks[block])/float64(s.Sites))
	}
	return s
}
