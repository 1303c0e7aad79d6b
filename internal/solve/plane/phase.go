package plane

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// level is a phase at one bond dimension.
type level struct {
	fixedPoint
	means
	bond int
	tail float64
	// logZBound is the error that a level which wavers has by way of the one before it, and otherwise +Inf.
	logZBound float64
	// details is measured only when it is needed.
	details *details
}

// phase is the last few levels that one start has led to, the latest last.
type phase []*level

// comparedLevels is how many an error estimate takes.
const comparedLevels = 3

func (p phase) latest() *level { return p[len(p)-1] }

// estimate bounds the error that the bond dimension leaves in a quantity of the latest level, or is +Inf.
// It takes how far that differs between two levels, and what iteration and rounding leave in one.
//
// The error falls as a power of the corner's tail: about the third, but little above the first near a critical
// point, where the tail itself falls slowly. So the next change is at most the last one times such a power of
// the tails' ratio, or times the ratio of the last two changes. A change that is small by accident is replaced
// by what the one before it foretells.
func (p phase) estimate(change func(a, b *level) float64, noise func(*level) float64) float64 {
	const safety, slowest = 3, 0.95
	if len(p) < comparedLevels {
		return math.Inf(1)
	}
	first, second, third := p[0], p[1], p[2]
	earlier := change(first, second)
	last := max(change(second, third), earlier*math.Pow(min(1, third.tail/first.tail), 2))
	steepness := math.Log(first.tail/third.tail) / math.Log(float64(third.bond)/float64(first.bond))
	ratio := max(math.Pow(min(1, third.tail/second.tail), min(2, max(1, steepness-1))), last/earlier)
	switch {
	case third.tail <= smallestKept || last <= noise(second)+noise(third): // the changes are no longer those of truncation
		shrunk := min(0.5, third.tail/second.tail)
		last, ratio = change(second, third), shrunk*shrunk
	case third.tail < 0.6*first.tail && !(ratio < 0.8): // equal singular values make the changes come in bursts
		ratio = 0.8
	case !(ratio < slowest):
		return math.Inf(1)
	}
	if bound := safety*last*ratio/(1-ratio) + noise(third); !math.IsNaN(bound) {
		return bound
	}
	return math.Inf(1)
}

// probabilityNoise is what iteration and rounding leave in a probability.
func (l *level) probabilityNoise() float64 { return l.distance + 8*epsilon }

// obliquity is what the bond dimension may leave of an inconsistency that a mirrored fixed point does not have.
func (l *level) obliquity() float64 {
	if l.mirrored {
		return 0
	}
	return l.tail * l.tail
}

// firstOrderLoss is what the distance leaves in ln Z because it is not quite stationary without mirrors.
func (l *level) firstOrderLoss() float64 { return min(1, l.distance) * math.Sqrt(l.obliquity()) }

// lost reports whether the iteration has found nothing like a fixed point.
func (p phase) lost() bool { return p.latest().residual > 1e-4 }

func (p phase) logZError() float64 {
	if p.lost() {
		return math.Inf(1)
	}
	own := p.estimate(func(a, b *level) float64 { return math.Abs(a.logZ - b.logZ) }, func(l *level) float64 {
		reach := min(1, 4*l.distance)
		if l.stalled {
			reach = min(1, 1e4*l.distance)
		}
		return 4*l.residual*reach + l.firstOrderLoss() + epsilon*(16+4*math.Abs(l.logScale)+4*math.Abs(l.logZ-l.logScale))
	})
	return min(own, p.latest().logZBound)
}

// meanError is that of a mean whose values have this size.
func (p phase) meanError(mean func(*level) float64, size float64) float64 {
	return p.estimate(func(a, b *level) float64 { return math.Abs(mean(a) - mean(b)) }, func(l *level) float64 { return size * l.probabilityNoise() })
}

func (p phase) pairError(s symmetry) float64 {
	return p.estimate(func(a, b *level) float64 { return a.apart(b.means, s) }, (*level).probabilityNoise)
}

// weakField is the log weight below which a field only chooses among phases that are otherwise alike.
const weakField = 1e-3

// contest drops the phases that have lost, or that repeat another, and puts the one with the largest Z first.
func (s *solver) contest(phases []phase) []phase {
	settledOrder := func(kept symmetry) bool {
		return slices.ContainsFunc(phases, func(p phase) bool {
			return len(p) == comparedLevels && !p.lost() && p.latest().order(kept) >= leastOrder
		})
	}
	for _, p := range phases {
		s.disputed, s.glimpsed = s.disputed || p.lost(), max(s.glimpsed, p.glimpse())
	}
	// A frozen phase settles at once, and a critical one that outweighs it may never.
	phases = slices.DeleteFunc(phases, func(p phase) bool {
		return !p.lost() && p.latest().tail <= smallestKept && p.latest().logZ < s.glimpsed
	})
	// A start cannot settle if the order alternates and its cell is too small for that, or if it has
	// fallen into several ordered phases at once.
	alternates, ordered := settledOrder(symmetry{symbols: len(s.tilt)}), settledOrder(s.levelled)
	phases = slices.DeleteFunc(slices.Clone(phases), func(p phase) bool {
		return p.lost() && !promising(p, phases) && (alternates || ordered && p.latest().order(s.levelled) > 100*leastOrder)
	})
	phases = withoutMisfits(phases)
	var distinct []phase
	for _, p := range phases {
		if i := slices.IndexFunc(distinct, func(other phase) bool { return s.alike(p, other) }); i < 0 {
			distinct = append(distinct, p)
		} else if s.purer(p.latest(), distinct[i].latest()) {
			distinct[i] = p
		}
	}
	// A phase that has not settled can show any Z, so it leads only where no other has.
	assured := func(p phase) float64 {
		if p.lost() {
			return math.Inf(-1)
		}
		return p.latest().logZ - min(p.logZError(), 1e-3)
	}
	slices.SortStableFunc(distinct, func(a, b phase) int { return cmp.Compare(assured(b), assured(a)) })
	if len(distinct) == 0 {
		return nil
	}
	s.disputed = s.disputed || len(distinct) > 1
	margin := distinct[0].logZError()
	if distinct[0].latest().mirrored { // more states then raise Z
		margin /= 4
	}
	floor := distinct[0].latest().logZ - margin
	return slices.DeleteFunc(distinct, func(p phase) bool { return p.latest().logZ+p.logZError() < floor })
}

// glimpse is a ln Z that a phase without mirrors surely has though it has not settled, or -Inf.
func (p phase) glimpse() float64 {
	const mostMismatch, safety = 0.01, 10
	if l := p.latest(); p.lost() && !l.mirrored && l.mismatch < mostMismatch {
		return l.logZ - (safety*l.mismatch+l.obliquity()+leastMismatch)*(1+math.Abs(l.logZ-l.logScale))
	}
	return math.Inf(-1)
}

// promising reports whether a phase that has not settled outweighs all that have, and there are some.
func promising(p phase, phases []phase) bool {
	settled := slices.DeleteFunc(slices.Clone(phases), phase.lost)
	return len(settled) > 0 && !slices.ContainsFunc(settled, func(other phase) bool { return other.latest().logZ >= p.glimpse() })
}

// leastMismatch shows that a cell does not suit the order.
const leastMismatch = 1e-3

// withoutMisfits drops the phases whose cell does not suit the order. They never settle, and a large cell is slow.
// Those with one sublattice stay, and while no phase has settled, so do the few that are closest.
func withoutMisfits(phases []phase) []phase {
	const closest = 2
	misfit := func(p phase) bool {
		return p.lost() && !p.latest().mirrored && p.latest().sublattices() > 1 && p.latest().mismatch > leastMismatch && !promising(p, phases)
	}
	misfits := slices.DeleteFunc(slices.Clone(phases), func(p phase) bool { return !misfit(p) })
	fits := slices.DeleteFunc(slices.Clone(phases), misfit)
	if slices.ContainsFunc(fits, func(p phase) bool { return !p.lost() }) {
		return fits
	}
	slices.SortStableFunc(misfits, func(a, b phase) int { return cmp.Compare(a.latest().mismatch, b.latest().mismatch) })
	return append(fits, misfits[:min(closest, len(misfits))]...)
}

// alike reports whether two phases are the same but for a symmetry, or one is a mixture of the other's images.
// A weak field counts as keeping the symmetry.
func (s *solver) alike(a, b phase) bool {
	const surelyAlike, surelyDistinct = 1e-8, 1e-3
	within := surelyAlike + 10*floats.Norm(s.tilt, math.Inf(1)) + min(1e-4, a.latest().distance+b.latest().distance)
	if len(a) == comparedLevels && len(b) == comparedLevels {
		within += a.pairError(s.levelled) + b.pairError(s.levelled)
	}
	// Faint order may be what is left of a start. The next level tells, and spares a large cell if so.
	const faintOrder = 0.02
	if x, y := a.latest(), b.latest(); !x.mirrored && x.cell != y.cell && len(a) < comparedLevels {
		if order := max(x.order(s.symmetry), y.order(s.symmetry)); order >= leastOrder && order < faintOrder {
			return false
		}
	}
	return a.lost() == b.lost() && a.latest().apart(b.latest().means, s.levelled) <= min(within, surelyDistinct)
}

// purer chooses between two that are alike: the one that a weak field favours, or else the more ordered.
// A mixture is less so, and order that comes only from a small bond dimension melts as that grows.
func (s *solver) purer(a, b *level) bool {
	shift := floats.SubTo(make([]float64, len(s.tilt)), s.symmetry.mix(a.shares()), s.symmetry.mix(b.shares()))
	if gain := floats.Dot(shift, s.tilt); math.Abs(gain) > leastOrder*floats.Norm(s.tilt, math.Inf(1)) {
		return gain > 0
	}
	if orderA, orderB := a.order(s.symmetry), b.order(s.symmetry); math.Abs(orderA-orderB) > leastOrder {
		return orderA > orderB
	}
	return a.sublattices() < b.sublattices() || a.sublattices() == b.sublattices() && a.distance < b.distance
}
