package plane

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Without a mirror, a correlation reaches furthest from row to row along some slanted line, and not down a
// column. That reach is what the second eigenvalue of a wide cylinder gives.

// staircase moves the half plane above a site down the rows, and along them to one side.
type staircase struct {
	*line
	towards side
	// A half plane is two corners. The one that trails holds the fluctuation, and turning trades the other for the
	// one below. Both are by sublattice and label, and have their inverses beside them.
	leading, below [][][2]matrix
}

func (c *arithmetic) newStaircase(l *line, towards side) *staircase {
	const floor = 1e-9
	withInverse := func(m matrix) [2]matrix {
		tall := m.Rows >= m.Cols
		other := m.transposed()
		if tall {
			other = m.clone()
		}
		parts := decompose(other, floor)
		if len(parts.values) == 0 {
			return [2]matrix{m, newMatrix(m.Cols, m.Rows)}
		}
		if parts.left.divideColumns(parts.values); tall {
			parts.left, parts.right = parts.right, parts.left
		}
		return [2]matrix{m, c.times(parts.left, parts.right.transposed())}
	}
	s := &staircase{line: l, towards: towards, leading: make([][][2]matrix, l.sublattices()), below: make([][][2]matrix, l.sublattices())}
	for p := range l.sublattices() {
		for a := range l.labels {
			s.leading[p] = append(s.leading[p], withInverse(l.corner(horizontal, behind, towards, p, a)))
			s.below[p] = append(s.below[p], withInverse(l.corner(vertical, towards.opposite(), ahead, p, a)))
		}
	}
	return s
}

// shift takes a half plane one site along its row.
func (s *staircase) shift(x []matrix, p int) []matrix {
	turned, next := make([]matrix, len(x)), s.moved(p, horizontal, s.towards.sign())
	for a, block := range x {
		if s.towards == behind {
			block = block.transposed()
		}
		turned[a] = s.times(s.times(block, s.leading[p][a][1]).transposed(), s.below[p][a][0])
	}
	turned = s.carry(s.environment, horizontal, s.towards, turned, p)
	for a, block := range turned {
		if turned[a] = s.times(s.times(block, s.below[next][a][1]).transposed(), s.leading[next][a][0]); s.towards == behind {
			turned[a] = turned[a].transposed()
		}
	}
	return turned
}

// sidestep is what advance is, along the row.
func (s *staircase) sidestep(x []matrix, p int) ([]matrix, int) {
	next := s.moved(p, horizontal, s.towards.sign())
	x = s.shift(x, p)
	scale(1/dot(s.shift(s.plain[p][behind], p), s.plain[next][ahead]), x)
	s.deflate(x, behind, next)
	return x, next
}

// envelopes are two measures of a correlation's size, as logarithms at every so many rows from that many on. The
// first is for one that keeps its sign, and the second for one that swings.
type envelopes struct {
	stride int
	logs   [2][]float64
}

// followSlant goes so many sites to the right for every two rows, for some tens of correlation lengths.
func (s *solver) followSlant(e *environment, slant int) (found envelopes, err error) {
	const lengths, fewest, most = 20, 16, 20_000
	stairs, sidesteps := s.newStaircase(s.newLine(e, vertical), ahead), slant
	if slant < 0 {
		stairs, sidesteps = s.newStaircase(stairs.line, behind), -slant
	}
	for found.stride = 2; e.moved(e.moved(0, vertical, found.stride), horizontal, slant*found.stride/2) != 0; {
		found.stride += 2
	}
	x, _ := stairs.fluctuation(arbitraryValues(e.labels), behind, 0)
	var before, last []float64 // the correlation with each label, in units of exp(logSize)
	for logSize, rows, p := 0.0, 0, 0; rows < most && (len(found.logs[0]) < fewest || logSize > -lengths); {
		if err := s.poll(); err != nil {
			return found, err
		}
		now := make([]float64, e.labels)
		for a, block := range x {
			now[a] = block.dot(stairs.plain[0][ahead][a])
		}
		if before != nil {
			square := floats.Dot(last, last)
			found.logs[0] = append(found.logs[0], logSize+math.Log(square)/2)
			found.logs[1] = append(found.logs[1], logSize+math.Log(math.Abs(square-floats.Dot(before, now)))/2)
		}
		for range found.stride {
			x, p = stairs.advance(x, p)
			for range (rows+1)*sidesteps/2 - rows*sidesteps/2 {
				x, p = stairs.sidestep(x, p)
			}
			rows++
		}
		size := math.Sqrt(dot(x, x))
		if !(size > math.Pow(fastestDecay, float64(found.stride))) {
			return envelopes{}, nil
		}
		before, last, logSize = last, now, logSize+math.Log(size)
		scale(1/size, x)
		floats.Scale(1/size, before)
		floats.Scale(1/size, last)
	}
	return found, nil
}

// fitRate fits the later logarithms by a line, a power of the distance and so many corrections to that, and returns
// how much they fall from each to the next.
func fitRate(logs []float64, corrections int) float64 {
	first := len(logs) / 4
	terms := mat.NewDense(len(logs)-first, 3+corrections, nil)
	for i := first; i < len(logs); i++ {
		r := float64(i+1) / float64(len(logs))
		terms.SetRow(i-first, []float64{-r, 1, math.Log(r), 1 / r}[:3+corrections])
	}
	var fit mat.VecDense
	if fit.SolveVec(terms, mat.NewVecDense(len(logs)-first, logs[first:])) != nil {
		return math.NaN()
	}
	return fit.AtVec(0) / float64(len(logs))
}

// extrapolateSlant returns the rate per row at infinite distance, and an estimate of its error. As
// extrapolateDecay does, it goes as far as a coarser level agrees.
func extrapolateSlant(fine, coarse envelopes) (rate, doubt float64) {
	const fewest, agreement = 8, 2e-4
	doubt = math.Inf(1)
	for kind, logs := range fine.logs {
		other, n := coarse.logs[kind], 0
		for n < min(len(logs), len(other)) && math.Abs(logs[n]-other[n]) <= agreement*max(1, logs[0]-logs[n]) {
			n++
		}
		if n < fewest {
			continue
		}
		own := fitRate(logs[:n], 1)
		miss := 2*math.Abs(own-fitRate(logs[:n], 0)) + 2*math.Abs(own-fitRate(other[:n], 1)) + 2*math.Abs(own-fitRate(logs[:n*3/4], 1)) + 10*agreement*own
		if stride := float64(fine.stride); own > 0 && miss/stride < doubt {
			rate, doubt = own/stride, miss/stride
		}
	}
	return rate, doubt
}

// slowestSlant returns the least rate over all slants, and an estimate of its error. The rate is convex in the slant,
// so it takes three of which the middle one is slowest. They lie further apart if nearer ones cannot be resolved.
func (s *solver) slowestSlant(fine, coarse *environment) (rate, doubt float64, err error) {
	found := map[int][2]float64{}
	for spacing := 1; spacing <= 2; spacing++ {
		for _, middle := range []int{0, 1, -1, 2, -2, 3, -3} {
			var rates, doubts [3]float64
			for _, i := range []int{1, 0, 2} {
				slant := middle + (i-1)*spacing
				if _, known := found[slant]; !known {
					if rate, doubt, err = s.slantRate(fine, coarse, slant); err != nil {
						return 0, 0, err
					}
					found[slant] = [2]float64{rate, doubt}
				}
				if rates[i], doubts[i] = found[slant][0], found[slant][1]; rates[i] == 0 || rates[i] < rates[1] {
					break
				}
			}
			if rates[1] > 0 && slices.Min(rates[:]) == rates[1] {
				rate, doubt = leastBetween(rates, doubts)
				return rate, doubt, nil
			}
		}
	}
	return 0, math.Inf(1), nil
}

// slantRate is 0 if it cannot be resolved.
func (s *solver) slantRate(fine, coarse *environment, slant int) (rate, doubt float64, err error) {
	var both [2]envelopes
	for i, e := range []*environment{fine, coarse} {
		if both[i], err = s.followSlant(e, slant); err != nil {
			return 0, 0, err
		}
	}
	rate, doubt = extrapolateSlant(both[0], both[1])
	return rate, doubt, nil
}

// leastBetween interpolates the rates at three evenly spaced slants. Their squares lie on a parabola where the
// correlation length is long.
func leastBetween(rates, doubts [3]float64) (rate, doubt float64) {
	drop := func(a, b, c, lean float64) float64 { return lean * lean / max(8*(a-2*b+c), 2*lean, 1e-300) }
	a, b, c := rates[0], rates[1], rates[2]
	rate = math.Sqrt(b*b - drop(a*a, b*b, c*c, math.Abs(c*c-a*a)))
	deepest := drop(a, b, c, math.Abs(c-a)+doubts[0]+doubts[2])
	return rate, doubts[1] + max(0, deepest-(b-rate)/2) + 4*math.Abs(b-drop(a, b, c, math.Abs(c-a))-rate)
}
