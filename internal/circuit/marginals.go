package circuit

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// cut is a layer seen from both sides: the weight of a row is its forward entry times its backward one.
type cut struct {
	*engine
	forward, backward *state
	plain             bool    // the entries can be multiplied as they are
	logTotal          float64 // of all those products
}

func (e *engine) newCut(forward, backward *state, logTotal float64) cut {
	plain := func() bool {
		return !forward.logarithmic && !backward.logarithmic && forward.bounds.plus(backward.bounds).fits()
	}
	if !plain() {
		e.rescale(forward, interval{})
		e.rescale(backward, interval{})
	}
	return cut{e, forward, backward, plain(), logTotal - forward.logScale() - backward.logScale()}
}

// sum has add collect each page of weights, which it may overwrite, into a table of that length.
func (c cut) sum(length int, add func(table, weights []float64, firstRow uint64)) []float64 {
	tables := make([][]float64, taskCount(len(c.forward.pages)))
	for task := range tables {
		tables[task] = make([]float64, length)
	}
	c.each(len(c.forward.pages), func(worker, task, page int) {
		forward, backward := c.forward.pages[page], c.backward.pages[page]
		weights := c.scratch(worker, len(forward))
		if c.plain {
			floats.MulTo(weights, forward, backward)
		} else {
			for i := range weights {
				weights[i] = math.Exp(c.forward.log(forward[i]) + c.backward.log(backward[i]) - c.logTotal)
			}
		}
		add(tables[task], weights, uint64(page)<<c.forward.pageBits)
	})
	for _, table := range tables[1:] {
		floats.Add(tables[0], table)
	}
	return tables[0]
}

// marginals is the probability that each of the wires is 1.
func (c cut) marginals(wires []int) []float64 {
	sums := c.sum(2*c.width, func(table, weights []float64, firstRow uint64) {
		for wire := c.forward.pageBits - 1; wire >= 0; wire-- {
			down, up := weights[:1<<wire], weights[1<<wire:2<<wire]
			table[2*wire] += floats.Sum(down)
			table[2*wire+1] += floats.Sum(up)
			floats.Add(down, up)
		}
		for wire := c.forward.pageBits; wire < c.width; wire++ {
			table[2*wire+int(firstRow>>wire&1)] += weights[0]
		}
	})
	marginals := make([]float64, len(wires))
	for i, wire := range wires {
		marginals[i] = sums[2*wire+1] / (sums[2*wire] + sums[2*wire+1])
	}
	return marginals
}

// joint is the probability of each pattern of the wires.
func (c cut) joint(wires []int) []float64 {
	inPage := make([]int, 1<<c.forward.pageBits)
	for row := range inPage {
		inPage[row] = pick(uint64(row), wires)
	}
	table := c.sum(1<<len(wires), func(table, weights []float64, firstRow uint64) {
		ofPage := pick(firstRow, wires)
		for row, weight := range weights {
			table[ofPage|inPage[row]] += weight
		}
	})
	floats.Scale(1/floats.SumCompensated(table), table)
	return table
}
