package observe

import (
	"cmp"
	"math"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/model"
)

// Inquiry is questions about several rows at once. They need whole vectors.
type Inquiry struct {
	Patterns []Pattern
	Distance int      // of correlations, or 0 for none
	Vertical *Context // of the scanning model laid along the strip
	// SavedWindow is what the pair table of that model must hold if it is to be saved.
	SavedWindow backends.Window
}

// Answers has a part for each question of an Inquiry.
type Answers struct {
	// LogProbabilities are -Inf for a forbidden pattern, and upper bounds where they equal LogFloor.
	LogProbabilities []float64
	LogFloor         float64
	Along, Across    []Correlation
	Vertical         ScanningModel
	// Products counts those that the answers took. Steps that improve ψ count in the iteration.
	Products int
}

// Vectors is how many vectors the answers need, and how many they can use to save products.
func (q *Inquiry) Vectors(strip model.Strip) (least, most int) {
	switch {
	case q.Vertical != nil:
		tails := model.Power(strip.Symbols(), max(0, q.Vertical.After-1))
		return verticalWorkVectors + 1, verticalWorkVectors + int(min(tails, maxHeldTails))
	case q.Distance > 0:
		return 3, 3
	}
	return 2, 2
}

// Answer fills in the answers, whose Products may be watched meanwhile.
func (e *Eigenvector) Answer(q *Inquiry, a *Answers) error {
	w := &walker{Eigenvector: e, products: &a.Products}
	if e.Strip.Forbids() { // from here on a probability of exactly 0 is taken at its word
		w.err = e.Relax()
	}
	a.LogFloor = w.floor()
	for _, pattern := range q.Patterns {
		a.LogProbabilities = append(a.LogProbabilities, w.logProbability(pattern))
	}
	if q.Distance > 0 {
		a.Along, a.Across = w.along(q.Distance), w.across(q.Distance)
	}
	if q.Vertical != nil {
		a.Vertical = w.verticalWith(*q.Vertical, q.SavedWindow)
	}
	return cmp.Or(w.err, e.Err())
}

// UpperBound reports whether underflow hides how much rarer a pattern is.
func (a *Answers) UpperBound(pattern int) bool {
	return a.LogProbabilities[pattern] == a.LogFloor && !math.IsInf(a.LogFloor, -1)
}
