package differential_test

import (
	"slices"
	"strings"

	"github.com/merw-bench/merw"
)

// joint is the probability of each context with each symbol, at context·q + symbol.
func (o *oracle) joint(before, after int) vector {
	afters := power(o.q, after)
	joint := make(vector, power(o.q, before+after+1))
	for word := range afters {
		next := o.step(o.keep(o.psi, func(row []int) bool { return o.word(row[o.mid:][:after]) == word }))
		for v, row := range o.rows {
			context := o.word(row[o.mid-before:o.mid])*afters + word
			o.addProduct(&joint[context*o.q+row[o.mid]], &next[v], &o.phi[v])
		}
	}
	return joint
}

// verticalJoint is joint for a scan down the columns.
func (o *oracle) verticalJoint(before, after int) vector {
	// Each vector has walked through one word in a column. The row it reached first is most significant.
	walk := func(start vector, step func(vector) vector, site, rows int) []vector {
		walked := []vector{start}
		for range rows {
			walked = sequence(len(walked)*o.q, func(i int) vector {
				return step(o.keep(walked[i/o.q], func(row []int) bool { return row[site] == i%o.q }))
			})
		}
		return walked
	}
	below := max(0, after-1)
	heads, tails := walk(o.psi, o.step, o.mid, before), walk(o.phi, o.stepBack, o.mid-1, below)
	joint := make(vector, power(o.q, before+after+1))
	for upwards, tail := range tails {
		downwards := o.word(sequence(below, func(i int) int { return upwards / power(o.q, i) % o.q }))
		for context, head := range heads {
			for u, row := range o.rows {
				index := context
				if after > 0 {
					index = (context*o.q+row[o.mid-1])*len(tails) + downwards
				}
				o.addProduct(&joint[index*o.q+row[o.mid]], &head[u], &tail[u])
			}
		}
	}
	return joint
}

// cells splits a row of a pattern into the letters that each site may have.
func (s *strip) cells(line string) (cells []string) {
	for line != "" {
		cell, rest := line[:1], line[1:]
		switch cell {
		case "?":
			cell = s.letters
		case "[":
			cell, rest, _ = strings.Cut(rest, "]")
		}
		cells, line = append(cells, cell), rest
	}
	return cells
}

func (o *oracle) probability(pattern string, column int) number {
	x := o.psi
	for i, line := range strings.Split(pattern, "/") {
		if i > 0 {
			x = o.step(x)
		}
		cells := o.cells(line)
		x = o.keep(x, func(row []int) bool {
			for j, cell := range cells {
				if strings.IndexByte(cell, o.letters[row[(column+j)%o.sites]]) < 0 {
					return false
				}
			}
			return true
		})
	}
	return o.dot(x, o.phi)
}

// correlation comes with the product of the two standard deviations.
type correlation struct {
	merw.Correlation
	variance float64
}

// fluctuation is (value - mean)·ψ at a site, and the same of φ. Values count from that of the likeliest row, so that a
// nearly frozen site loses nothing to cancellation.
func (o *oracle) fluctuation(site int) (past, future vector) {
	probabilities := o.entrywise(o.psi, o.phi)
	likeliest := slices.MaxFunc(o.orbits, func(a, b []int) int { return probabilities[a[0]].Cmp(&probabilities[b[0]]) })[0]
	origin, x := o.of(o.values[o.rows[likeliest][site]]), make(vector, len(o.psi))
	for u, row := range o.rows {
		x[u].Set(o.sub(o.of(o.values[row[site]]), origin))
	}
	o.addMultiple(x, o.neg(o.dot(x, probabilities)), slices.Repeat(vector{*o.of(1)}, len(x)))
	return o.entrywise(x, o.psi), o.entrywise(x, o.phi)
}

func (o *oracle) deflate(x vector) { o.addMultiple(x, o.neg(o.dot(x, o.phi)), o.psi) }

// correlate takes the fluctuations of two sites, with the second carried to the row of the first.
func (o *oracle) correlate(x, y vector, means, variance number) correlation {
	connected := o.dot(x, y)
	return correlation{merw.Correlation{Product: rounded(o.add(connected, means)), Connected: rounded(connected)}, rounded(variance)}
}

func (o *oracle) along(distance int) []correlation {
	carried, x := o.fluctuation(o.mid)
	mean, variance := o.meanValue(o.mid), o.dot(carried, x)
	return sequence(distance+1, func(apart int) correlation {
		if apart > 0 {
			carried = o.step(carried)
		}
		return o.correlate(x, carried, o.mul(mean, mean), variance)
	})
}

func (o *oracle) across(distance int) []correlation {
	farthest := o.line - 1
	if o.cyclic {
		farthest = o.line / 2
	}
	return sequence(min(distance, farthest)+1, func(apart int) correlation {
		left := o.centred(apart + 1)
		x, xFuture := o.fluctuation(left)
		y, yFuture := o.fluctuation(left + apart)
		return o.correlate(x, yFuture, o.mul(o.meanValue(left), o.meanValue(left+apart)), o.add(o.dot(x, xFuture), o.dot(y, yFuture)))
	})
}
