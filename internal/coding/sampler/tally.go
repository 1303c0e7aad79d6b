package sampler

import (
	"math"

	"github.com/merw-bench/merw/internal/coding/field"
	"github.com/merw-bench/merw/internal/coding/savedmodel"
)

// Statistics are means over the sites of a field that have a full context and all their neighbours
// above and to the left.
type Statistics struct {
	Sites int64 `json:"sites"`
	// Solved has the field's own figures. Its Entropy is the mean of -log2 p under the model.
	savedmodel.Solved
	// Blocks is the share of each 2 × 2 pattern, numbered by its symbols as digits in reading order.
	Blocks []float64 `json:"blocks"`
}

// Tally counts the patterns of a field as its rows go by.
type Tally struct {
	model *savedmodel.Model
	// The counts are by context and symbol, by 2 × 2 block, and by two sites two apart.
	contexts, blocks, seconds []int64
}

// NewTally has counted nothing.
func NewTally(m *savedmodel.Model) *Tally {
	return &Tally{m, make([]int64, m.Words(m.Before+m.After+1)), make([]int64, m.Words(4)), make([]int64, m.Words(2))}
}

// NarrowestTallied is the least width at which a tally counts a site.
func NarrowestTallied(m *savedmodel.Model) int {
	return max(m.Before, reach(&m.Lattice)) + max(m.After, 1)
}

// Counting is the same rows, counted on their way. Take them once.
func (t *Tally) Counting(rows field.Source) field.Source {
	var above []uint8
	return rows.Watched(func(row []uint8) error {
		if above != nil {
			t.count(above, row)
		}
		above = append(above[:0], row...)
		return nil
	})
}

func (t *Tally) count(above, row []uint8) {
	m := t.model
	q, far, aboves, all := m.Symbols(), reach(&m.Lattice), m.Words(m.After), m.Words(m.Before+m.After)
	first, last := max(m.Before, far), len(row)-max(m.After, 1)
	if first > last {
		return
	}
	context := m.Context(row[first-m.Before:first], above[first:first+m.After])
	for x := first; ; x++ {
		symbol := int(row[x])
		t.contexts[context*q+symbol]++
		t.blocks[((int(above[x-1])*q+int(above[x]))*q+int(row[x-1]))*q+symbol]++
		t.seconds[int(row[x-far])*q+symbol]++
		if x == last {
			return
		}
		context = context*q - int(row[x-m.Before])*all + (symbol-int(above[x]))*aboves + int(above[x+m.After])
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
	table := m.Table(m.Before, m.After)
	s.Entropy = mean(t.contexts, func(i int) float64 { return -math.Log2(max(table[i], 1.0/certain)) }) // sweeps may make what no scan would
	s.Magnetization = mean(t.blocks, func(i int) float64 { return m.Values[i%q] })
	s.Energy = mean(t.blocks, func(i int) float64 { return m.Energy(i/q%q, i/(q*q)%q, i%q) })
	if len(m.Second) > 0 {
		s.Energy += mean(t.seconds, func(i int) float64 { return m.Second[i/q][i%q] })
	}
	for _, count := range t.blocks {
		s.Blocks = append(s.Blocks, float64(count)/float64(s.Sites))
	}
	return s
}
