package plane

import (
	"cmp"
	"math"
	"slices"
)

// tie is some states of one label whose values are close, so that any turn among them is as good as another.
type tie struct {
	p, label int
	states   span // counted within the label
}

// ties lists those of one side's half lines, the strongest first. States that have once been close stay tied,
// since they would jump if they were parted.
func (s *obliqueStepper) ties(e *environment, d direction, own side) (ties []tie) {
	const near = 0.9
	for p := range e.sublattices() {
		line := e.lineAt(d, own, p)
		for a, block := range e.states[line] {
			tied := &s.last[line*e.labels+a].tied
			if len(*tied) != block.size() {
				*tied = make([]bool, block.size())
			}
			for i := range *tied {
				if (*tied)[i] = i > 0 && ((*tied)[i] || e.value(line, a, i) > near*e.value(line, a, i-1)); !(*tied)[i] {
					ties = append(ties, tie{p, a, span{i, i}})
				}
				ties[len(ties)-1].states.to++
			}
		}
	}
	strength := func(t tie) float64 { return e.value(e.lineAt(d, own, t.p), t.label, t.states.from) }
	slices.SortStableFunc(ties, func(a, b tie) int { return cmp.Compare(strength(b), strength(a)) })
	return ties
}

// align takes, of the signs and turns that singular values leave open on one side, those that change the old
// environment least. So successive ones can be compared and extrapolated.
//
// States go by their edges to stronger ones, which no other move touches. The corners decide only where there are no
// such edges: each move changes those a little even at a fixed point, and states that followed them would turn for ever.
func (s *obliqueStepper) align(e, old *environment, d direction, own side) {
	const faint = 1e-8
	aligned := make([][]float64, e.sublattices()) // the values of the states that are, and 0 for the others
	for p := range aligned {
		if aligned[p] = make([]float64, e.statesOf(d, own, p).total()); !slices.Equal(e.statesOf(d, own, p), old.statesOf(d, own, p)) {
			return
		}
	}
	for _, t := range s.ties(e, d, own) {
		first, before := e.statesOf(d, own, t.p)[t.label].from, e.moved(t.p, d, -1)
		states := span{first + t.states.from, first + t.states.to}
		parts := func(e *environment) [4]strand {
			corner := func(other side) strand {
				return strand{e.corners[e.quadrantAt(d, own, other, t.p)][t.label], t.states, d == vertical}
			}
			return [4]strand{{e.edge(d, own, t.p), states, false}, {e.edge(d, own, before), states, true}, corner(behind), corner(ahead)}
		}
		now, then := parts(e), parts(old)
		overlaps := [2]matrix{newMatrix(states.size(), states.size()), newMatrix(states.size(), states.size())}
		for i, weights := range [4][]float64{aligned[e.next(t.p, d)], aligned[before]} {
			now[i].addOverlaps(overlaps[i/2], then[i], weights)
		}
		if overlaps[0].largest() <= faint*overlaps[1].largest() {
			overlaps[0] = overlaps[1]
		}
		turn := s.nearestOrthogonal(overlaps[0])
		for _, part := range now {
			part.turn(turn)
		}
		copy(aligned[t.p][states.from:states.to], e.values[e.lineAt(d, own, t.p)].Data[states.from:])
	}
}

// strand is some rows of a matrix, or some columns.
type strand struct {
	whole   matrix
	states  span
	columns bool
}

// layout has the entries from the first on, how many each state has, and the steps to the next state and place.
func (s strand) layout() (data []float64, length, byState, byPlace int) {
	switch {
	case s.whole.empty():
		return nil, 0, 0, 0
	case s.columns:
		return s.whole.Data[s.states.from:], s.whole.Rows, 1, s.whole.Stride
	}
	return s.whole.Data[s.states.from*s.whole.Stride:], s.whole.Cols, s.whole.Stride, 1
}

// addOverlaps adds those of each state with each of the other's. Nil weights are 1.
func (s strand) addOverlaps(sums matrix, other strand, weights []float64) {
	own, length, byState, byPlace := s.layout()
	others, _, otherByState, otherByPlace := other.layout()
	for i := range sums.Rows {
		for k, sum := range sums.row(i) {
			for place := range length {
				entry := own[i*byState+place*byPlace]
				if weights != nil {
					entry *= weights[place]
				}
				sum += entry * others[k*otherByState+place*otherByPlace]
			}
			sums.row(i)[k] = sum
		}
	}
}

// turn makes each state the sum that a column of the matrix gives.
func (s strand) turn(by matrix) {
	if by.Rows == 1 && by.Data[0] == 1 {
		return
	}
	data, length, byState, byPlace := s.layout()
	old := make([]float64, by.Rows)
	for place := range length {
		for i := range old {
			old[i] = data[i*byState+place*byPlace]
		}
		for k := range old {
			sum := 0.0
			for i, entry := range old {
				sum += by.Data[i*by.Stride+k] * entry
			}
			data[k*byState+place*byPlace] = sum
		}
	}
}

// nearestOrthogonal destroys m, which is square.
func (c *arithmetic) nearestOrthogonal(m matrix) matrix {
	if m.Rows == 1 {
		m.Data[0] = math.Copysign(1, m.Data[0])
		return m
	}
	polar := decompose(m, 0)
	if len(polar.values) == 0 {
		m.setIdentity()
		return m
	}
	return c.productAlone(polar.left, polar.right.transposed(), false)
}
