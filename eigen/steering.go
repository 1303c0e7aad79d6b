package eigen

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// steering speeds up power iteration on one vector, where no combination of iterates can be formed.
//
// Often one mode of the error decays much more slowly than the rest. A single product with a
// slightly different parameter adds to that mode in proportion to the change, so the right nudge cancels
// it, and what the nudge adds to the other modes dies out quickly. The first nudge is a guess, and
// measures the proportion. Nudges shrink with the error, and only the residual decides convergence,
// so a poor one costs time and nothing else.
type steering struct {
	mode      []float64 // the sketch of the slow mode, of norm 1
	rate      float64   // by which it shrinks in a product
	steps     int       // products from one nudge to the next; 0 until the mode is known
	amplitude float64   // of the mode at the last check
	size      float64   // of the whole defect then
	nudge     float64   // the last relative change of the parameter
	effect    float64   // amplitude at the next check, for each unit of nudge
	setbacks  int       // nudges that did no good
}

// observe takes the sketched defect at a check, and its growth for each product since the last one.
// It returns the nudge for the next product, or 0.
func (s *steering) observe(defect []float64, rate, target float64) float64 {
	const maxNudge, maxSetbacks = 0.02, 2
	if s.setbacks >= maxSetbacks || s.steps == 0 && !s.findMode(defect, rate, target) {
		return 0
	}
	decay := math.Pow(s.rate, float64(s.steps))
	amplitude, size := floats.Dot(defect, s.mode), floats.Norm(defect, 2)
	if s.effect != 0 && size > decay*s.size {
		s.setbacks++
	}
	if s.nudge != 0 && s.effect == 0 {
		s.effect = (amplitude - decay*s.amplitude) / s.nudge
	}
	s.amplitude, s.size, s.nudge = amplitude, size, amplitude/2
	if s.effect != 0 {
		s.nudge = max(-maxNudge, min(-decay*amplitude/s.effect, maxNudge))
	}
	return s.nudge
}

// findMode waits until the defect keeps its direction, and so is one mode, and a slow one.
func (s *steering) findMode(defect []float64, rate, target float64) bool {
	size := floats.Norm(defect, 2)
	steady := len(s.mode) > 0 && floats.Dot(defect, s.mode) > 0.99*size
	s.mode = append(s.mode[:0], defect...)
	floats.Scale(1/size, s.mode)
	if !steady || rate < 0.55 || rate > 0.95 || size > 0.01 || size < 1000*target {
		return false
	}
	// Between nudges the slow mode falls by this many e-folds, and the next mode by three times as many.
	const wait = 1.6
	s.rate, s.steps = rate, max(4, int(math.Round(-wait/math.Log(rate))))
	return true
}
