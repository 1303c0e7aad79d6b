package main

import (
	"cmp"
	"math"
	"slices"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/chart"
)

// observable is a panel of the plot. Its values are NaN where there is none.
type observable struct {
	axis     chart.Axis
	solved   func(request, *merw.Result) float64
	ising    func(model.Ising) float64 // on the plane, without a field
	capacity float64                   // its value for each bit of a known capacity, if that gives one
}

func orNaN(value *float64) float64 { return *cmp.Or(value, new(math.NaN())) }

func onsager(m model.Ising) model.Plane {
	plane, _ := m.Onsager()
	return plane
}

var observables = []observable{{
	axis: chart.Axis{Label: "ln Z per site"}, capacity: math.Ln2,
	solved: func(request request, r *merw.Result) float64 {
		if r.Plane != nil {
			return r.Plane.LogZ
		}
		return r.LogLambda / float64(request.strip().Width)
	},
	ising: func(m model.Ising) float64 { return onsager(m).LogZ },
}, {
	axis:   chart.Axis{Label: "energy per site"},
	solved: func(_ request, r *merw.Result) float64 { return r.Energy },
	ising:  func(m model.Ising) float64 { return onsager(m).Energy },
}, {
	axis: chart.Axis{Label: "entropy (bits per site)"}, capacity: 1,
	solved: func(_ request, r *merw.Result) float64 { return r.Entropy },
	ising:  func(m model.Ising) float64 { return onsager(m).Entropy },
}, {
	axis:   chart.Axis{Label: "magnetization"},
	solved: func(_ request, r *merw.Result) float64 { return r.Magnetization },
}, {
	axis: chart.Axis{Label: "spontaneous magnetization"},
	solved: func(_ request, r *merw.Result) float64 {
		return orNaN(cmp.Or(r.Plane, &merw.Plane{}).SpontaneousMagnetization)
	},
	ising: model.Ising.Yang,
}, {
	axis:   chart.Axis{Label: "specific heat"},
	solved: func(_ request, r *merw.Result) float64 { return orNaN(cmp.Or(r.Thermo, &merw.Thermo{}).SpecificHeat) },
	ising:  model.Ising.OnsagerHeat,
}, {
	axis:   chart.Axis{Label: "susceptibility", Log: true},
	solved: func(_ request, r *merw.Result) float64 { return orNaN(cmp.Or(r.Thermo, &merw.Thermo{}).Susceptibility) },
}, {
	axis:   chart.Axis{Label: "correlation length (rows)", Log: true},
	solved: func(_ request, r *merw.Result) float64 { return orNaN(cmp.Or(r.Gap, &merw.Gap{}).CorrelationLength) },
}}

// charts has a panel for each observable that is not 0 throughout.
func (l *plotLayout) charts(results []*merw.Result) (charts []chart.Chart, thinned bool) {
	for panel, o := range observables {
		c, shown := chart.Chart{X: l.axis, Y: o.axis}, panel == 0
		for i, line := range l.lines {
			series := chart.Series{Name: line.name(), Style: chart.NthStyle(i)}
			for _, row := range line.rows {
				y := o.solved(l.requests[row], results[row])
				series.Points, shown = append(series.Points, l.points(row, y)...), shown || math.Abs(y) > 1e-9
			}
			if len(line.rows) > 40 || math.IsNaN(l.x[line.rows[0]]) {
				series.Marker = chart.NoMarker
			}
			c.Series = append(c.Series, series)
		}
		if !shown {
			continue
		}
		c.Series = append(c.Series, l.exactCurves(o)...)
		if c, cut := c.Drawable(); len(c.Series) > 0 {
			charts, thinned = append(charts, c), thinned || cut
		}
	}
	return charts, thinned
}

// points is one point, or for the plane among widths a level line across them.
func (l *plotLayout) points(row int, y float64) []chart.Point {
	if !math.IsNaN(l.x[row]) {
		return []chart.Point{{X: l.x[row], Y: y}}
	}
	widths := slices.DeleteFunc(slices.Clone(l.x), math.IsNaN)
	return []chart.Point{{X: slices.Min(widths), Y: y}, {X: slices.Max(widths), Y: y}}
}

// exactCurves are those of the plane, which lines of different widths share.
func (l *plotLayout) exactCurves(o observable) (curves []chart.Series) {
	drawn := map[string]bool{}
	for n, line := range l.lines {
		if drawn[line.others] {
			continue
		}
		drawn[line.others] = true
		curve := chart.Series{Name: "exact, on the plane" + line.others, Style: chart.GuideStyle}
		if curve.Color = chart.RGB(0); line.others != "" {
			curve.Color = chart.NthStyle(n).Color
		}
		for i, row := range line.rows {
			strip := l.requests[row].strip()
			switch {
			case strip.Capacity*o.capacity != 0:
				curve.Points = append(curve.Points, l.points(row, strip.Capacity*o.capacity)...)
			case strip.Ising != nil && strip.Ising.FlipSymmetric() && o.ising != nil:
				if i > 0 {
					curve.Points = append(curve.Points, l.between(line.rows[i-1], row, exactPoints/len(line.rows), o)...)
				}
				curve.Points = append(curve.Points, l.points(row, o.ising(*strip.Ising))...)
			}
		}
		if len(curve.Points) == 1 {
			curve.Marker, curve.Hollow, curve.NoLine = chart.Circle, true, true
		}
		curves = append(curves, curve)
	}
	return curves
}

const exactPoints = 200

// between fills in the exact curve in so many steps, where either the couplings or β alone go from one row to the next.
func (l *plotLayout) between(left, right, steps int, o observable) (points []chart.Point) {
	a, b := l.requests[left].strip().Ising, l.requests[right].strip().Ising
	if a == nil || !a.FlipSymmetric() || a.Mu != b.Mu || (a.Beta == b.Beta) == (a.Jh == b.Jh && a.Jv == b.Jv) {
		return nil
	}
	for step := 1; step < steps; step++ {
		mix := func(from, to float64) float64 { return from + (to-from)*float64(step)/float64(steps) }
		m, x := model.Ising{Jh: mix(a.Jh, b.Jh), Jv: mix(a.Jv, b.Jv), Beta: mix(a.Beta, b.Beta)}, mix(l.x[left], l.x[right])
		if l.axis.Label == "temperature" {
			m.Beta = 1 / x
		}
		points = append(points, chart.Point{X: x, Y: o.ising(m)})
	}
	return points
}
