package plane

import (
	"math"

	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/observe"
)

// details is what a level gives beyond its means: the scanning model, and the answers to an inquiry.
type details struct {
	scan    observe.ScanningModel
	answers observe.Answers
}

// negligible is the probability below which a context counts as impossible, as it does on a strip.
var negligible = eigen.LimitsOf(eigen.Float64).Negligible

func (s *solver) scanningModel(e *environment, along direction, context observe.Context) observe.ScanningModel {
	pairs := s.symmetry.mix(s.pairTable(s.ctx, e, along, observe.Context{Before: context.Before, After: max(1, context.After)}))
	return observe.BareModel(s.Strip, context, pairs, negligible)
}

// detail measures the levels of a phase that have not been.
func (s *solver) detail(p phase) (err error) {
	for _, l := range p {
		if l.details != nil {
			continue
		}
		if err := s.poll(); err != nil {
			return err
		}
		d := &details{scan: s.scanningModel(l.environment, horizontal, s.Context), answers: observe.Answers{LogFloor: math.Inf(-1)}}
		if s.Inquiry != nil {
			if err := s.answer(l, &d.answers); err != nil {
				return err
			}
		}
		l.details = d
	}
	return s.ctx.Err()
}

func (s *solver) answer(l *level, a *observe.Answers) (err error) {
	images := s.symmetry.images(l.sites)
	for _, pattern := range s.Inquiry.Patterns {
		logProbability, err := s.logProbability(l.environment, images, pattern)
		if err != nil {
			return err
		}
		a.LogProbabilities = append(a.LogProbabilities, logProbability)
	}
	if s.Inquiry.Vertical != nil {
		a.Vertical = s.scanningModel(l.environment, vertical, *s.Inquiry.Vertical)
	}
	if s.Inquiry.Distance > 0 {
		if a.Along, err = s.correlations(l, vertical, s.Inquiry.Distance); err == nil {
			a.Across, err = s.correlations(l, horizontal, s.Inquiry.Distance)
		}
	}
	return err
}

// tableChange is the largest relative difference in the probability of a symbol given its context.
func tableChange(a, b observe.ScanningModel, symbols int) (largest float64) {
	for first := 0; first < len(a.Joint); first += symbols {
		var totalA, totalB float64
		for i := first; i < first+symbols; i++ {
			totalA, totalB = totalA+a.Joint[i], totalB+b.Joint[i]
		}
		for i := first; i < first+symbols; i++ {
			switch {
			case max(a.Joint[i], b.Joint[i]) < 2*negligible:
			case min(a.Joint[i], b.Joint[i]) == 0:
				return 1
			default:
				largest = max(largest, math.Abs(math.Log(a.Joint[i]/totalA/(b.Joint[i]/totalB))))
			}
		}
	}
	return largest
}

// relativeChange is the largest relative difference in any probability.
func (d *details) relativeChange(other *details, symbols int) float64 {
	largest := max(tableChange(d.scan, other.scan, symbols), tableChange(d.answers.Vertical, other.answers.Vertical, symbols))
	for i, own := range d.answers.LogProbabilities {
		if own != other.answers.LogProbabilities[i] {
			largest = max(largest, math.Abs(own-other.answers.LogProbabilities[i]))
		}
	}
	return largest
}

// correlationChange is the largest difference in any correlation.
func (d *details) correlationChange(other *details) (largest float64) {
	for apart := range d.answers.Along {
		largest = max(largest, math.Abs(d.answers.Along[apart].Product-other.answers.Along[apart].Product),
			math.Abs(d.answers.Across[apart].Product-other.answers.Across[apart].Product))
	}
	return largest
}
