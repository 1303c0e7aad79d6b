package plane

import (
	"math"
	"slices"
)

// Errors are estimates that cover the true errors, or +Inf.
type Errors struct {
	LogZ, Energy, Entropy, Magnetization, Spontaneous, Correlation, Density float64
	// Table is relative, and holds for every entry of a table and for every pattern.
	Table float64
}

// What a tolerance allows in other quantities than ln Z.
const (
	meanFactor  = 100
	tableFactor = 1e5
)

// valueSize is the largest size of what the magnetization averages.
func (s *solver) valueSize() float64 {
	return largestSize(s.Strip.Values)
}

func largestSize(values []float64) float64 { return max(slices.Max(values), -slices.Min(values)) }

// meanErrors leaves the errors of the details at 0. Against rivals, it adds how far those differ.
func (s *solver) meanErrors(p phase, rivals ...phase) Errors {
	values := s.Strip.Values
	errorOf := func(mean func(*level) float64, size float64) float64 {
		bound := p.meanError(mean, size)
		for _, rival := range rivals {
			bound = max(bound, math.Abs(mean(rival.latest())-mean(p.latest()))+rival.meanError(mean, size))
		}
		return bound
	}
	e := Errors{
		LogZ:          p.logZError(),
		Energy:        errorOf(func(l *level) float64 { return l.energy }, 4*s.Strip.LargestEnergy()),
		Magnetization: errorOf(func(l *level) float64 { return l.magnetization(s.symmetry, values) }, 2*s.valueSize()),
	}
	for _, rival := range rivals {
		e.LogZ = max(e.LogZ, rival.latest().logZ+rival.logZError()-p.latest().logZ)
	}
	if mixed := s.symmetry.mix(slices.Clone(values)); slices.Min(mixed) == slices.Max(mixed) {
		e.Magnetization = 0
	}
	// A small bond dimension only ever adds order, so a phase that has settled without any is disordered.
	if l := p.latest(); s.orderValues != nil && (len(rivals) > 0 || l.order(s.symmetry)+min(1, l.probabilityNoise()) >= leastOrder) {
		e.Spontaneous = errorOf(func(l *level) float64 { return l.spontaneous(s.symmetry, s.orderValues) }, 2*largestSize(s.orderValues))
	}
	return e
}

// addDetailErrors measures the details if need be. Continuous spins have none.
func (s *solver) addDetailErrors(e *Errors, p phase, rivals ...phase) error {
	if s.Angles != nil {
		return nil
	}
	for _, each := range append([]phase{p}, rivals...) {
		if err := s.detail(each); err != nil {
			return err
		}
	}
	errorOf := func(change func(a, b *details) float64, size float64) (bound float64) {
		for _, each := range append([]phase{p}, rivals...) {
			own := each.estimate(func(a, b *level) float64 { return change(a.details, b.details) }, func(l *level) float64 { return size * l.probabilityNoise() })
			bound = max(bound, own+change(p.latest().details, each.latest().details))
		}
		return bound
	}
	sites := float64(s.Context.Before + s.Context.After + 2)
	e.Entropy = errorOf(func(a, b *details) float64 {
		return max(math.Abs(a.scan.Entropy-b.scan.Entropy), math.Abs(a.answers.Vertical.Entropy-b.answers.Vertical.Entropy))
	}, 2)
	e.Table = errorOf(func(a, b *details) float64 { return a.relativeChange(b, s.Strip.Symbols()) }, 8*sites)
	if s.Inquiry != nil && s.Inquiry.Distance > 0 {
		e.Correlation = errorOf((*details).correlationChange, 8*s.valueSize()*s.valueSize())
	}
	return nil
}

// excess is the largest error as a multiple of what the tolerance allows it.
func (e Errors) excess(tolerance float64) float64 {
	return max(e.LogZ, max(e.Energy, e.Entropy, e.Magnetization, e.Spontaneous, e.Correlation)/meanFactor, e.Table/tableFactor) / tolerance
}
