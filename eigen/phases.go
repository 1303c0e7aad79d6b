package eigen

import (
	"cmp"
	"math"
)

// MixVectors is how many vectors MixPhases takes.
const MixVectors = WorkVectors + 2

// Tilted describes an operator that differs from a more symmetric one only by a tiny weight on each entry:
// it is exp(T/2)·Level·exp(T/2) times a constant, for a diagonal T.
type Tilted struct {
	// Level has a symmetry that exchanges the two phases, and so have its start and probe.
	Level      Operator
	LevelStart func(x Vector)
	LevelProbe Probe
	// LogTilt is an entry of T.
	LogTilt func(index int64) float64
	Sides   Sides
}

// MixPhases resolves a tie between two phases that the tilt sets apart. Their proportion hangs on two
// tiny numbers, which it finds without subtracting anything near λ: how much the tilt raises each
// phase, and how fast one leaks into the other. It returns ErrTie if the tie is of another kind. The operator is symmetric.
func (it *Iteration) MixPhases(t Tilted, probe Probe) error {
	if it.Transposed != nil {
		return errNeedsSymmetry
	}
	if err := it.grow(MixVectors); err != nil {
		return err
	}
	if err := it.solveLevel(t); err != nil {
		return err
	}
	p := phasePair{Iteration: it, Tilted: t, phases: [2]Vector(it.Vectors[WorkVectors:])}
	p.split()
	if err := p.relaxBoth(4); err != nil {
		return err
	}
	// No third phase may be near, and the faster modes decay at the pace that the survey finds.
	found, second, err := it.survey(probe, p.phases[:]...)
	if err != nil || found > 1-it.SmallestGap() {
		return cmp.Or(err, ErrTie)
	}
	if err := p.keepLevelVector(); err != nil {
		return err
	}

	target := it.distanceFor(math.Log(it.Limits().Negligible))
	it.second = second
	for rounds, left := 2, 1.0; ; rounds += rounds / 2 {
		if err := p.mix(); err != nil {
			return err
		}
		largest, err := it.defect(it.Vectors[solution], target*(1-second))
		if err != nil || largest == 0 || left < target {
			it.distance, it.phaseGap, it.Residual, it.Estimated = target, p.gap, 2*it.Rounding, false
			return cmp.Or(err, p.doubt)
		}
		if p.overlap > 0.9 { // the phases merge before the rest has settled
			return ErrTie
		}
		if err := p.relaxBoth(rounds); err != nil {
			return err
		}
		left *= math.Pow(it.roundDecay(), float64(rounds))
	}
}

// solveLevel leaves the eigenvector of the level operator in the first vector.
func (it *Iteration) solveLevel(t Tilted) error {
	tilted, start, eigenvalue := it.Operator, it.Start, it.Eigenvalue
	it.Operator, it.Start = t.Level, t.LevelStart
	defer func() { it.Operator, it.Start, it.Eigenvalue = tilted, start, eigenvalue }()
	if err := it.Restart(t.LevelProbe); err != nil {
		return err
	}
	if err := it.Settle(math.Log(it.Limits().Negligible)); err != nil {
		return err
	}
	return it.refine(it.distanceFor(0) * it.Rounding) // the large entries too, down to rounding
}

// phasePair is two vectors that come to span the top two eigenvectors, as power steps relax them.
//
// With ψ0 and λ0 of the level operator and the tilt T, the vector u = exp(-T/2)·ψ0 has
// (M/λ0 - 1)·u = (exp(T) - 1)·u. That gives the diagonal of M/λ0 - 1 between the phases.
type phasePair struct {
	*Iteration
	Tilted
	phases          [2]Vector
	levelEigenvalue float64

	// The last mix found these. Its doubt is ErrTie if rounding may have spoilt the proportion.
	overlap, gap float64
	doubt        error
}

// split turns the first vector from ψ0 into u, and cuts that into the phases.
func (p *phasePair) split() {
	x := p.Vectors[solution]
	p.mapEntries(x, func(index int64, entry float64) float64 { return entry * math.Exp(-p.LogTilt(index)/2) })
	p.cut(p.phases, p.Sides)
}

func (p *phasePair) relaxBoth(rounds int) error {
	for _, phase := range p.phases {
		if p.Space.Dot(phase, phase) < 1e-4 { // all the weight is on one side
			return ErrTie
		}
		if err := p.relax(phase, rounds); err != nil {
			return err
		}
		p.normalize(phase)
	}
	return nil
}

// keepLevelVector moves u to Vectors[previous], and finds λ0 on the scale of the tilted operator.
func (p *phasePair) keepLevelVector() error {
	p.Vectors[solution], p.Vectors[previous] = p.Vectors[previous], p.Vectors[solution]
	u, product := p.Vectors[previous], p.Vectors[image]
	err := p.apply(product, u, 1)
	p.levelEigenvalue = p.Eigenvalue * p.Space.Dot(u, product) / (p.Space.Dot(u, u) + p.raised(u))
	return err
}

// raised is x·(exp(T) - 1)·u.
func (p *phasePair) raised(x Vector) (sum float64) {
	p.visit(nil, func(offset int64, pieces [][]float64) {
		for i, entry := range pieces[0] {
			sum += entry * pieces[1][i] * math.Expm1(p.LogTilt(offset+int64(i)))
		}
	}, x, p.Vectors[previous])
	return sum
}

// mix sets the first vector to the dominant combination of the phases a and b.
func (p *phasePair) mix() error {
	m, u, product := p.Space, p.Vectors[previous], p.Vectors[image]
	a, b := p.phases[0], p.phases[1]
	if err := p.apply(product, a, p.Eigenvalue/p.levelEigenvalue); err != nil {
		return err
	}
	s := m.Dot(a, b)
	hAB := m.Dot(product, b) - s
	ua, ub := m.Dot(u, a), m.Dot(u, b)
	inA, inB := (ua-s*ub)/(1-s*s), (ub-s*ua)/(1-s*s)
	hAA, hBB := (p.raised(a)-hAB*inB)/inA, (p.raised(b)-hAB*inA)/inB
	if hBB > hAA {
		a, b, hAA, hBB = b, a, hBB, hAA
	}

	// The same matrix on a and on the part of b that is orthogonal to it, less hAA.
	rest := math.Sqrt(1 - s*s)
	leak, lead := (hAB-s*hAA)/rest, (hAA-hBB+2*s*(hAB-s*hAA))/(rest*rest)
	sin, cos := math.Sincos(math.Atan2(2*leak, lead) / 2)
	m.Combine(p.Vectors[solution], Sum{{Scale: cos - sin*s/rest, Vector: a}, {Scale: sin / rest, Vector: b}})

	limits := p.Limits()
	p.overlap, p.gap, p.doubt = s, math.Hypot(lead, 2*leak), nil
	// The leak sets the amplitude of the lesser phase, which counts down to negligible probabilities.
	if blur := p.Rounding*s/4 + 64*p.underflow(); !(blur <= limits.Accuracy*max(leak, p.gap*math.Sqrt(limits.Negligible))) {
		p.doubt = ErrTie
	}
	return nil
}
