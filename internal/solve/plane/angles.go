package plane

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// Angles has a continuous angle α on each site, with the measure dα/2π and the energy -J·Σ sin α·sin α' - Mu·Σ cos α.
// If it is Planar, the bonds have cos(α - α') instead.
//
// All that meets at a site is smooth and periodic in its angle, and so a short sum of Fourier terms. Such a sum is as
// well known by its values at evenly spaced nodes, and its integral is their mean. So the nodes serve as symbols.
// Unless the spins are Planar, a bond sees only sin α, and a node stands for both angles that have that.
type Angles struct {
	Planar      bool
	J, Mu, Beta float64
	// Basis is the number of nodes, or 0 for the fewest that meet the tolerance.
	Basis int
}

// Limits on the basis, and on the pull that it can then resolve.
const (
	leastBasis, mostBasis = 2, 64
	mostPull              = 100
)

// pull bounds the field that a site can feel, times β.
func (a Angles) pull() float64 { return math.Abs(a.Beta) * (4*math.Abs(a.J) + math.Abs(a.Mu)) }

// order is the first Fourier term that the nodes mistake for a constant.
func (a Angles) order() int {
	if a.Planar {
		return a.Basis
	}
	return 2 * a.Basis
}

// bessel is the modified function of the first kind, from its series.
func bessel(order int, x float64) (sum float64) {
	term := 1.0
	for k := 1; k <= order; k++ {
		term *= x / 2 / float64(k)
	}
	for k := 1; term > sum*epsilon; k++ {
		sum, term = sum+term, term*x*x/4/float64(k*(k+order))
	}
	return sum
}

// aliasing bounds the relative error of the integral over one site, whatever its neighbours. The sites can go over
// to the nodes one by one, so it bounds the error of Z per site too.
func (a Angles) aliasing() (miss float64) {
	for order := a.order(); order <= 2*(mostBasis+mostPull); order += a.order() {
		miss += 2 * bessel(order, a.pull())
	}
	return miss / bessel(0, a.pull())
}

// bias is what the aliasing makes of a mean of size 1, far from any transition. That is a derivative by the pull.
func (a Angles) bias() float64 {
	const safety = 4
	return safety * a.aliasing() * float64(a.order()) / min(1, max(a.pull(), epsilon))
}

// withBasis refuses what is out of range, and chooses the basis if that is free.
func (a Angles) withBasis(tolerance float64) (Angles, error) {
	switch {
	case a.pull() > mostPull:
		return a, refusal.Errorf("beta times 4·|j| + |mu| is %.6g, above the limit of %d for continuous spins: lower one of them", a.pull(), mostPull)
	case a.Basis != 0 && (a.Basis < leastBasis || a.Basis > mostBasis):
		return a, refusal.Errorf("a basis of %d functions is out of range: use %d to %d", a.Basis, leastBasis, mostBasis)
	case a.Basis == 0:
		const least = 4 // with fewer, a weak pull would have no response
		for a.Basis = least; a.Basis < mostBasis && a.bias() > tolerance; {
			a.Basis += 2 // so that every node has its opposite
		}
	}
	return a, nil
}

// cosTurns is the cosine of a fraction of a turn, with its symmetries exact.
func cosTurns(numerator, denominator int) float64 {
	numerator = (numerator%denominator + denominator) % denominator
	return math.Sin(math.Pi * float64(denominator-4*min(numerator, denominator-numerator)) / float64(2*denominator))
}

// node is the cosine and sine of one. Unless the spins are Planar, it has the cosine with either sign.
func (a Angles) node(k int) (cos, sin float64) {
	if a.Planar {
		return cosTurns(k, a.Basis), cosTurns(4*k-a.Basis, 4*a.Basis)
	}
	return cosTurns(2*k+1-a.Basis, 4*a.Basis), cosTurns(2*k+1, 4*a.Basis)
}

// Strip has the nodes as its symbols. Where a node has two angles, its value is their mean cosine, and the energy of its
// site their free energy.
func (a Angles) Strip() model.Strip {
	const width = 4
	s := model.Strip{Width: width, Mid: model.Middle(width), Beta: a.Beta, Cyclic: true, Plane: true}
	for k := range a.Basis {
		cos, sin := a.node(k)
		value, energy, bonds := cos, -a.Mu*cos, make([]float64, a.Basis)
		if !a.Planar {
			if value, energy = cos*math.Tanh(a.Beta*a.Mu*cos), 0; a.Beta != 0 {
				energy = -math.Log1p(2*math.Pow(math.Sinh(a.Beta*a.Mu*cos/2), 2)) / a.Beta
			}
		}
		for other := range bonds {
			if _, otherSin := a.node(other); a.Planar {
				bonds[other] = -a.J * cosTurns(k-other, a.Basis)
			} else {
				bonds[other] = -a.J * (sin * otherSin)
			}
		}
		s.Values, s.Site, s.Vertical = append(s.Values, value), append(s.Site, energy), append(s.Vertical, bonds)
	}
	s.Bonds = []model.Bond{{Energy: s.Vertical, Pairs: model.Chain(width, 1, true)}}
	return s
}

func (a Angles) alternates() bool { return a.Beta*a.J < 0 }

func (a Angles) lattice() *lattice {
	strip := a.Strip()
	l := newLattice(strip)
	for k, value := range strip.Values {
		strip.Site[k] = -a.Mu * value
	}
	l.logScale, l.energies, l.alternates = l.logScale-math.Log(float64(a.Basis)), newLattice(strip).energies, [2]bool{a.alternates(), a.alternates()}
	return l
}

// rotates reports whether all spins may turn together, which rules out any order.
func (a Angles) rotates() bool { return a.Planar && a.Beta*a.Mu == 0 }

// sines are what an order shows in, or nil if there can be none.
func (a Angles) sines() (sines []float64) {
	if a.Planar && (a.rotates() || !a.alternates()) {
		return nil
	}
	for k := range a.Basis {
		_, sin := a.node(k)
		sines = append(sines, sin)
	}
	return sines
}

// starts has the most ordered boundary, since these spins have but one phase and its images. Where that may be
// truly ordered, a free boundary finds the disorder near the transition sooner.
func (a Angles) starts(l *lattice) []*environment {
	var tiles []tile
	for word := range a.Basis * a.Basis {
		first, second := word/a.Basis, word%a.Basis
		switch {
		case !a.Planar && (first > 0 || second%(a.Basis-1) > 0):
		case first == second && !a.alternates():
			tiles = append(tiles, tile{uniform, []int{first}})
		case first != second && a.alternates():
			tiles = append(tiles, tile{cell{2, 1, 1}, []int{first, second}})
		}
	}
	best := slices.MaxFunc(tiles, func(t, other tile) int { return cmp.Compare(l.logWeight(t), l.logWeight(other)) })
	if a.sines() == nil {
		return []*environment{l.fixedBoundary(best)}
	}
	return l.starts([]tile{best})
}

// finishAngles adds what the basis leaves to the errors, and what only continuous spins have.
func (s *solver) finishAngles(found *Solution, leader phase) error {
	const mostBias, spread = 0.1, 16 // the latter for a node with two angles on each site, and for interpolation
	a, e, bias := s.Angles, &found.Errors, s.Angles.bias()
	if bias > s.Tolerance { // a transition magnifies it
		lengths, err := s.roughLengths(leader.latest().environment)
		if err != nil {
			return err
		}
		if bias *= lengths[horizontal] * lengths[vertical]; bias > mostBias {
			bias = math.Inf(1)
		}
	}
	if e.LogZ -= math.Log1p(-min(1, a.aliasing())); a.J != 0 || a.Mu != 0 {
		e.Energy += bias * (2*math.Abs(a.J) + math.Abs(a.Mu))
	}
	if a.Beta*a.Mu != 0 {
		e.Magnetization += bias
	}
	if a.sines() != nil && (e.Spontaneous > 0 || bias > mostBias) { // a small bias cannot carry disorder across the transition
		e.Spontaneous += bias
	}
	borrowed, err := s.borrowedOrder(found.Magnetization, leader.latest())
	if err != nil {
		return err
	}
	if borrowed {
		e.Magnetization = max(e.Magnetization, math.Abs(found.Magnetization))
		s.decline("magnetization", "the field acts only beyond the reach of the bond dimension, which adds an order of its own; raise --mu or --bond")
	}
	if s.Basis == 0 && a.bias() > meanFactor*s.Tolerance {
		s.unresolved = append(s.unresolved, fmt.Sprintf("the tolerance %g is not reached with the largest basis, of %d functions: ln Z is within %s, and the energy within %s",
			s.Tolerance, a.Basis, describe(e.LogZ), describe(e.Energy)))
	}
	found.Basis, found.Entropy, e.Entropy = a.Basis, (found.LogZ+a.Beta*found.Energy)/math.Ln2, (e.LogZ+math.Abs(a.Beta)*e.Energy)/math.Ln2
	if s.DensityPoints > 0 {
		found.Density, e.Density = a.density(s.symmetry.mix(slices.Clone(leader.latest().pairs[horizontal])), s.DensityPoints)
		if borrowed {
			bias++
		}
		e.Density += spread*float64(a.Basis*a.Basis)*leader.pairError(s.symmetry) + bias*slices.Max(slices.Concat(found.Density...))
	}
	return nil
}

// borrowedOrder reports whether XY spins have more magnetization than their field can give. As they may all turn together,
// it is the field times the sum of the correlations across it, which ends at about the correlation length.
func (s *solver) borrowedOrder(magnetization float64, l *level) (bool, error) {
	const mostPerArea = 20
	area := math.Abs(magnetization / (mostPerArea * s.Angles.Beta * s.Angles.Mu))
	if !s.drifts() || math.Abs(magnetization) < leastOrder || area <= 1 {
		return false, nil
	}
	lengths, err := s.roughLengths(l.environment)
	return area > lengths[horizontal]*lengths[vertical], err
}
