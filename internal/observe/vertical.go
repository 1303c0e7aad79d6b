package observe

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/model"
)

// The vertical calculation turns the context of the scanning model to lie along the strip:
//
//	? b    the head: the sites before, in the middle column,
//	r b    with any to their left that a saved model needs for its rule
//	a s    the joint: the site itself, and the first site after
//	a ?    the tail: the other sites after, in the column to the left
//	a ?
//
// Each head is walked down to the joint and each tail up to it. Every pattern is then one dot product.

const (
	// MaxVerticalPatterns bounds those dot products.
	MaxVerticalPatterns = 1 << 17
	// verticalWorkVectors are ψ, a head, and the head at the joint. The others hold tails.
	verticalWorkVectors = 3
	// maxHeldTails is where more memory no longer saves much time, since the dot products take most.
	maxHeldTails = 16
)

// verticalWith is the model of a scan that runs down the columns, with the Pairs of a window that holds the saved one
// too. Its energy means nothing, since the bonds of the middle site are the same whichever way the scan runs.
func (w *walker) verticalWith(context Context, saved backends.Window) ScanningModel {
	bare := backends.Window{Before: context.Before, After: max(context.After, 1)}
	window := backends.Window{Before: max(bare.Before, saved.Before), Behind: saved.Behind, After: max(bare.After, saved.After)}
	table, floor := w.settle(func() []float64 { return w.verticalLogs(window) }), w.floor()
	for i, logProbability := range table {
		if table[i] = 0; logProbability > floor {
			table[i] = math.Exp(logProbability)
		}
	}
	floats.Scale(1/floats.SumCompensated(table), table)
	scan := BareModel(w.Strip, context, narrowed(table, window, bare, w.Strip.Symbols()), w.Limits().Negligible)
	scan.Pairs, scan.Window = table, window
	return scan
}

// narrowed sums a pair table onto a window within its own, with nothing behind.
func narrowed(table []float64, from, to backends.Window, symbols int) []float64 {
	words := func(sites int) int { return int(model.Power(symbols, sites)) }
	dropped, currents, skipped, previouses := words(from.Before-to.Before), words(to.Before+1), words(from.Before+1+from.Behind), words(to.After)
	sums := make([]float64, to.Patterns(symbols))
	for pattern, probability := range table {
		sums[pattern/skipped%previouses*currents+pattern/dropped%currents] += probability
	}
	return sums
}

// column spells out a word down a column, lowest digit first.
func (w *walker) column(site, word, sites int) (rows []backends.Operator) {
	for range sites {
		rows = append(rows, backends.Operator{w.Strip.Projector(site, word%w.Strip.Symbols())})
		word /= w.Strip.Symbols()
	}
	return rows
}

// verticalLogs is the logarithm of a pair table, indexed as in backends.Window.
func (w *walker) verticalLogs(window backends.Window) []float64 {
	q, mid, vectors := w.Strip.Symbols(), w.Strip.Mid, w.Vectors
	tailSites := window.After - 1
	befores, behinds, tails := int(model.Power(q, window.Before)), int(model.Power(q, window.Behind)), int(model.Power(q, tailSites))
	heads := befores * behinds
	floor := w.floor()
	// Flipping every spin reverses the table, and pairs each head with another.
	walked := heads
	if w.Strip.FlipSymmetric() && heads > 1 {
		walked /= 2
	}

	joints := make([]eigen.Operator, q*q)
	for joint := range joints {
		joints[joint] = w.Compile(backends.Operator{w.Strip.Projector(mid, joint%q), w.Strip.Projector(mid-1, joint/q)})
	}

	logs := slices.Repeat([]float64{floor}, heads*q*q*tails)
	for first, room := 0, vectors[verticalWorkVectors:]; first < tails; first += len(room) {
		held := make([]scaled, min(len(room), tails-first))
		for i := range held {
			rows := w.column(mid-1, first+i, tailSites)
			slices.Reverse(rows)
			held[i] = w.walkFrom(w.backwards(), room[i], rows, true)
		}
		for word := range walked {
			before, behind := word%befores, word/befores
			rows := w.column(mid, before, window.Before)
			for i, left := range w.column(mid-1, behind, window.Behind) {
				at := window.Before - window.Behind + i
				rows[at] = append(rows[at], left...)
			}
			head := w.walk(vectors[1], rows, true)
			for joint := 0; joint < q*q && !head.zero && !w.stopped(); joint++ {
				met := scaled{vector: vectors[2], exponent: head.exponent}
				joints[joint].Apply(met.vector, head.vector, 1)
				w.rescale(&met)
				for i, tail := range held {
					index := ((((first+i)*q+joint/q)*behinds+behind)*q+joint%q)*befores + before
					if logs[index] = w.logDot(met, tail, floor); walked < heads {
						logs[len(logs)-1-index] = logs[index]
					}
				}
			}
		}
	}
	return logs
}
