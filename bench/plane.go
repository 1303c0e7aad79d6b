package bench

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/solve/plane"
)

// planeCase is the Ising model at infinite width.
func (p *plan) planeCase(suite string, s series, j float64, bond int) record.Case {
	c := p.newCase(suite, s, 0)
	c.J, c.Bond, c.Solver, c.Reduction, c.Before, c.After = j, bond, plane.Solver, "", defaultContext, defaultContext
	return c
}

// onPlane keeps the series that solve the plane. Settings that only strips have leave none, unless the
// suite is all that was asked for.
func (p *plan) onPlane(suite string, all []series) []series {
	alone := (suite == record.Plane || suite == record.PeerPlane) && len(p.Suites) == 1
	return slices.DeleteFunc(slices.Clone(all), func(s series) bool {
		_, multiplies := s.backend.(backends.Multiplier)
		return !multiplies || !alone && (len(p.Widths) > 0 || p.Reduction != "" || p.precision() != eigen.Float64)
	})
}

func (p *plan) planeSuite() (groups []group) {
	couplings := []float64{0.3, 0.43}
	if p.Preset == full {
		couplings = append(couplings, 0.44, 0.45)
	}
	for _, j := range couplings {
		var g group
		for _, s := range p.onPlane(record.Plane, p.series) {
			g = append(g, p.solveTrial(p.planeCase(record.Plane, s, j, 0), s))
		}
		groups = append(groups, g)
	}
	return groups
}

// planeRaces are where merw meets a peer, and the error of the energy that both must reach. A bond dimension is
// the smallest at which merw does, and 0 is its default, which gets further than its tolerance.
var planeRaces = []struct {
	j, energyTolerance float64
	bonds              []int
}{{0.43, 1e-10, []int{17}}, {0.43, 5e-13, []int{0}}, {0.44, 1e-9, []int{48, 0}}}

func (p *plan) peerPlaneSuite() (groups []group) {
	for _, race := range planeRaces {
		var g group
		for _, s := range p.onPlane(record.PeerPlane, p.single()) {
			for _, bond := range race.bonds {
				c := p.planeCase(record.PeerPlane, s, race.j, bond)
				c.EnergyTolerance = race.energyTolerance
				g = append(g, p.solveTrial(c, s))
			}
		}
		if g != nil {
			groups = append(groups, append(g, p.peerTrial(g[0].Case, "numpy")))
		}
	}
	return groups
}

// checkAgainstOnsager holds the plane to its tolerance, or at a fixed bond dimension to its own estimates.
// A peer has no estimates.
func checkAgainstOnsager(c record.Case, o *outcome, estimates *merw.Plane) {
	exact, _ := isingOf(c).Onsager()
	s := o.Solution
	logZTolerance, energyTolerance := 1e-12, cmp.Or(c.EnergyTolerance, 1e-10)
	if c.Bond > 0 && c.Suite != record.PeerPlane {
		logZTolerance, energyTolerance = 1e-3, 0.1 // what two states reach, and those have no estimate
	}
	if estimates != nil {
		logZTolerance = min(logZTolerance, *cmp.Or(estimates.LogZError, &logZTolerance))
		energyTolerance = min(energyTolerance, *cmp.Or(estimates.EnergyError, &energyTolerance))
	}
	o.Check, o.CheckTolerance, o.CheckError = "Onsager", logZTolerance/exact.LogZ, math.Abs(s.LogZ/exact.LogZ-1)
	computed := (s.LogZ + s.Energy) / math.Ln2
	e := &record.Errors{Width: math.Abs(computed - exact.Entropy), Energy: math.Abs(s.Energy - exact.Energy)}
	if estimates != nil {
		e.Context, e.Entropy = math.Abs(s.Entropy-computed), math.Abs(s.Entropy-exact.Entropy)
	}
	if e.Total, o.Errors = e.Width+e.Context, e; !(e.Energy <= energyTolerance) {
		o.Failure = fmt.Sprintf("the energy is %.3g from Onsager's, above the tolerance %.3g", e.Energy, energyTolerance)
	}
}
