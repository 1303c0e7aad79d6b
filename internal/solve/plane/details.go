package plane

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/backends"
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

// bareWindow is the least that gives a context's table.
func bareWindow(context observe.Context) backends.Window {
	return backends.Window{Before: context.Before, After: max(1, context.After)}
}

// windows are those of all pair tables, the scanning model's first. That covers the rule only if it is to be saved.
func (j *Job) windows() []backends.Window {
	windows := []backends.Window{bareWindow(j.Context)}
	if j.SaveModel != "" {
		windows[0] = j.Context.Window(j.Strip)
	}
	if j.Inquiry != nil && j.Inquiry.Vertical != nil {
		windows = append(windows, bareWindow(*j.Inquiry.Vertical), j.Inquiry.SavedWindow)
	}
	return windows
}

// mixedPairs is the pair table of the mixture.
func (s *solver) mixedPairs(l *level, along direction, window backends.Window) []float64 {
	courses := l.courses(along, s.symmetry)
	pairs := s.pairTable(s.ctx, l.environment, courses[0], window)
	if len(courses) > 1 {
		floats.Add(pairs, s.pairTable(s.ctx, l.environment, courses[1], window))
		floats.Scale(0.5, pairs)
	}
	return s.symmetry.mix(pairs)
}

func (s *solver) scanningModel(l *level) observe.ScanningModel {
	pairs := s.mixedPairs(l, horizontal, s.windows()[0])
	if s.SaveModel != "" {
		return observe.NewScanningModel(s.Strip, s.Context, pairs, negligible)
	}
	return observe.BareModel(s.Strip, s.Context, pairs, negligible)
}

func (s *solver) verticalModel(l *level) observe.ScanningModel {
	context, saved := *s.Inquiry.Vertical, s.Inquiry.SavedWindow
	scan := observe.BareModel(s.Strip, context, s.mixedPairs(l, vertical, bareWindow(context)), negligible)
	if saved.After > 0 {
		scan.Pairs, scan.Window = s.mixedPairs(l, vertical, saved), saved
	}
	return scan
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
		d := &details{scan: s.scanningModel(l), answers: observe.Answers{LogFloor: math.Inf(-1)}}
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
		logProbability, err := s.logProbability(l, images, pattern)
		if err != nil {
			return err
		}
		a.LogProbabilities = append(a.LogProbabilities, logProbability)
	}
	if s.Inquiry.Vertical != nil {
		a.Vertical = s.verticalModel(l)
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
