package plane

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/internal/model"
)

// helixGrowth is ln Z per site where each row of so many sites runs on into the next, and how much that still
// changes. A helix is one chain of sites, and so takes an order of any period from row to row.
func (l *lattice) helixGrowth(width int) (logZ, change float64) {
	const rows, stay = 48, 0.25 // a share of each step stays, which damps what goes round the helix
	q, words := l.labels, int(model.Power(l.labels, width+1))
	x, next := slices.Repeat([]float64{1 / float64(words)}, words), make([]float64, words)
	var quarters [4]float64
	for step := range rows * width {
		clear(next)
		for word, weight := range x { // the newest site is the lowest digit
			if weight > 1e-200 {
				faces := l.faces.values[(word/(words/q/q)*q+word%q)*q:][:q]
				for label, sums := 0, next[word*q%words:]; label < q; label++ {
					sums[label] += weight * faces[label]
				}
			}
		}
		growth := floats.Sum(next)
		if !(growth > 0) {
			return math.Inf(-1), 0
		}
		floats.Scale(stay, x)
		floats.AddScaled(x, (1-stay)/growth, next)
		quarters[step/(rows*width/4)] += math.Log(growth) / float64(rows*width/4)
	}
	return l.logScale + quarters[3], math.Abs(quarters[3] - quarters[2])
}

// outweighedByHelices reports whether some order that no cell holds has a larger Z than a phase.
//
// Beyond the point where walls between its domains pay, a phase is still a fixed point, and nothing in it shows that.
// But what a turn of a helix gains over the true ln Z falls as the helix widens, and all but ends beyond the correlation
// length. Over any other ln Z it grows.
func (e *environment) outweighedByHelices(logZ, length float64) bool {
	const leastGain, lastingGain, fewestWidths = 1e-5, 0.02, 4
	widest := 1
	for model.Power(e.labels, widest+2) <= min(1<<17, max(1<<12, model.Power(e.labels, 7))) {
		widest++
	}
	// Only some widths may suit an order, so the widest few are set against all the others. One that suits the
	// phase's own cell gains the most, and counts only if a narrower one has too.
	firstWide, narrow, suited := widest+1-min(4, (widest-1)/2), leastGain, false
	for width := 2; width <= widest; width++ {
		growth, change := e.helixGrowth(width)
		gain, suits := float64(width)*(growth-logZ-4*change), e.moved(0, horizontal, width) == e.next(0, vertical)
		switch {
		case width >= firstWide && gain > lastingGain+2*math.Exp(-float64(width)/(2*length)):
			return true
		case width < firstWide || suits && !suited:
			narrow, suited = max(narrow, gain), suited || suits
		case gain > narrow && widest > fewestWidths:
			return true
		}
	}
	return false
}
