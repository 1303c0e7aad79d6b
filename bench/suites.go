package bench

import (
	"errors"
	"slices"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/solve"
)

// group is trials that are timed in turns, so that noise hits them alike.
type group []trial

// suites says how each suite lists its work, and what it asks of a run.
var suites = map[string]struct {
	groups     func(*plan) []group
	anyModel   bool // and not only Ising
	peers      bool
	children   bool // it starts merw for each job
	oneProcess bool // it makes no sense on several ranks
}{
	record.Matvec:     {groups: (*plan).matvecSuite},
	record.Reduced:    {groups: (*plan).reducedSuite},
	record.Solve:      {groups: (*plan).solveSuite, anyModel: true},
	record.Plane:      {groups: (*plan).planeSuite},
	record.Pairs:      {groups: (*plan).pairsSuite},
	record.Threads:    {groups: (*plan).threadsSuite, oneProcess: true},
	record.Memory:     {groups: (*plan).memorySuite, children: true, oneProcess: true},
	record.Accuracy:   {groups: (*plan).accuracySuite},
	record.Widest:     {groups: (*plan).widestSuite, anyModel: true, children: true, oneProcess: true},
	record.PeerMatvec: {groups: (*plan).peerMatvecSuite, peers: true},
	record.PeerSolve:  {groups: (*plan).peerSolveSuite, peers: true, children: true, oneProcess: true},
	record.PeerPlane:  {groups: (*plan).peerPlaneSuite, peers: true, oneProcess: true},
	record.Scaling:    {groups: (*plan).scalingSuite},
	record.Sampling:   {groups: (*plan).samplingSuite},
}

// newCase is the critical Ising model. The suites that take a pair table have a context of 3+3, and
// those that solve leave the solver to the planner.
func (p *plan) newCase(suite string, s series, width int) record.Case {
	c := record.Case{
		Suite: suite, Model: record.Ising, Backend: s.Name, Variant: s.Variant, DeviceKind: s.DeviceKind, Width: width,
		Precision: string(p.precisions(s.config.Precision)[0]), Threads: p.Threads, J: merw.CriticalJ,
	}
	switch suite {
	case record.Solve, record.Accuracy, record.Widest, record.PeerSolve:
		c.Solver, c.Reduction = "auto", p.Reduction
		fallthrough
	case record.Pairs:
		c = withContext(c, defaultContext, defaultContext)
	case record.Reduced:
		c.Reduction = solve.Sublattice
	}
	return s.withRanks(c)
}

// paperWidth is where the paper stops, and with it the stored matrix unless that is asked for.
const paperWidth = 14

// acrossBackendSuites are those that acrossBackends lists.
var acrossBackendSuites = []string{record.Matvec, record.Reduced, record.Solve, record.Pairs}

// acrossBackends times all series at each width, and the devices beyond those of a preset.
func (p *plan) acrossBackends(suite string, widths []int, newTrial func(record.Case, series) trial) (groups []group) {
	for _, width := range widths {
		groups = append(groups, p.atWidth(suite, width, newTrial, func(series) bool { return true })...)
	}
	if len(p.Widths) == 0 && len(widths) > 0 {
		groups = append(groups, p.widerOnDevices(suite, slices.Max(widths), newTrial)...)
	}
	return groups
}

// atWidth makes a group of the chosen series for each precision.
func (p *plan) atWidth(suite string, width int, newTrial func(record.Case, series) trial, chosen func(series) bool) (groups []group) {
	for _, precision := range p.precisions(eigen.Float64, eigen.Float32) {
		var g group
		for _, s := range p.series {
			if !chosen(s) || !p.takes(s, precision) {
				continue
			}
			c := p.newCase(suite, s, width)
			c.Precision = string(precision)
			t := newTrial(c, s)
			inPaper := t.Model == record.Ising && width <= paperWidth && precision == eigen.Float64
			if inPaper || !s.StoresMatrix || len(p.Backends) > 0 {
				g = append(g, t)
			}
		}
		groups = append(groups, g)
	}
	return groups
}

// withContext sets the context to so many sites on each side, or as many as fit.
func withContext(c record.Case, before, after int) record.Case {
	c.Before, c.After = min(before, (c.Width+1)/2), min(after, c.Width/2)
	return c
}

const defaultContext = 3

func (p *plan) matvecSuite() []group {
	return p.acrossBackends(record.Matvec, p.widths(even(10, 26), even(10, 30)), p.operationTrial)
}

// reducedSuite passes over the backends that store no sublattices, unless they are asked for.
func (p *plan) reducedSuite() []group {
	groups := p.acrossBackends(record.Reduced, p.widths([]int{20, 24, 28}, even(16, 32)), p.operationTrial)
	for i := 0; i < len(groups) && len(p.Backends) == 0; i++ {
		groups[i] = slices.DeleteFunc(groups[i], func(t trial) bool { return errors.Is(t.obstacle, errNoSublattices) })
	}
	return groups
}

func (p *plan) pairsSuite() []group {
	return p.acrossBackends(record.Pairs, p.widths([]int{12, 16, 20, 24}, even(10, 26)), p.operationTrial)
}

func (p *plan) solveSuite() (groups []group) {
	for _, m := range p.chosenModels(models...) {
		groups = append(groups, p.acrossBackends(record.Solve, p.widths(m.quick, m.full), func(c record.Case, s series) trial {
			c.Model, c.J = m.name, record.CriticalJ[m.name]
			return p.solveTrial(c, s)
		})...)
	}
	return groups
}

func (p *plan) threadsSuite() (groups []group) {
	for _, width := range p.widths([]int{24}, []int{18, 26}) {
		var g group
		for _, s := range p.single() {
			for threads := 1; threads < 2*p.Threads && !s.onDevice(); threads *= 2 {
				c := p.newCase(record.Threads, s, width)
				c.Threads = min(threads, p.Threads)
				g = append(g, p.operationTrial(c, s))
			}
		}
		groups = append(groups, g)
	}
	return groups
}

// memorySuite runs at a J where the errors fall quickly with width and context, and at the critical
// J, where they do not.
func (p *plan) memorySuite() (groups []group) {
	for _, j := range []float64{0.3, merw.CriticalJ} {
		for _, width := range p.widths([]int{12, 16, 20}, []int{12, 16, 20, 22, 24, 26}) {
			for _, s := range p.single() {
				for _, precision := range p.precisions(eigen.Float64, eigen.Float32) {
					for _, solver := range []string{"lanczos", "power"} {
						c := p.newCase(record.Memory, s, width)
						c.J, c.Precision, c.Solver = j, string(precision), solver
						for _, c := range withContexts(c, 1, 3, 5, 7) {
							groups = append(groups, group{p.processTrial(c, s)})
						}
					}
				}
			}
		}
		for _, s := range p.onPlane(record.Memory, p.single()) {
			for _, bond := range []int{2, 4, 8, 16, 32} {
				for _, sites := range []int{1, 3, 5, 7, 9} {
					c := p.planeCase(record.Memory, s, j, bond)
					c.Before, c.After = sites, sites
					groups = append(groups, group{p.processTrial(c, s)})
				}
			}
		}
	}
	return groups
}

// withContexts repeats the case for each context that fits.
func withContexts(c record.Case, sizes ...int) (cases []record.Case) {
	for _, sites := range sizes {
		if sites <= c.Width/2 {
			cases = append(cases, withContext(c, sites, sites))
		}
	}
	return cases
}

// accuracySuite has pairs of neighbouring widths, for the change of the model between them.
func (p *plan) accuracySuite() (groups []group) {
	couplings := []float64{
		0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.38, 0.4, 0.41, 0.42, 0.43, merw.CriticalJ,
		0.45, 0.46, 0.48, 0.5, 0.55, 0.6, 0.7, 0.8, 0.9, 1,
	}
	for _, width := range p.widths([]int{6, 10, 13, 14, 18}, []int{6, 10, 13, 14, 18, 21, 22}) {
		for _, j := range couplings {
			c := p.newCase(record.Accuracy, p.single()[0], width)
			c.J = j
			for _, c := range withContexts(c, 1, 2, 3, 5) {
				groups = append(groups, group{p.solveTrial(c, p.single()[0])})
			}
		}
	}
	const bond = 48 // which takes seconds at the critical J
	for _, s := range p.onPlane(record.Accuracy, p.single()[:1]) {
		for _, j := range couplings {
			groups = append(groups, group{p.solveTrial(p.planeCase(record.Accuracy, s, j, bond), s)})
		}
	}
	return groups
}

// widestSuite solves the widest strip that fits. Ising also runs in a field, and in f32.
func (p *plan) widestSuite() (groups []group) {
	for _, m := range p.chosenModels(findModel(record.Ising)) {
		for _, s := range p.single() {
			c := p.newCase(record.Widest, s, 0)
			c.Model, c.J, c.MaxMemoryBytes = m.name, record.CriticalJ[m.name], p.MaxMemory
			inField, single := c, c
			inField.Mu, single.Precision = 0.1, string(eigen.Float32)
			if m.name == record.Ising && c.Precision == string(eigen.Float64) {
				groups = append(groups, p.widest(inField, s)...)
			}
			if m.name == record.Ising && p.Precision == "" && single != c {
				groups = append(groups, p.widest(single, s)...)
			}
			groups = append(groups, p.widest(c, s)...)
		}
	}
	return groups
}

// widest is the case at the widths asked for, or else at the largest that fits.
func (p *plan) widest(c record.Case, s series) (groups []group) {
	at := func(width int) trial {
		c.Width = width
		return p.processTrial(withContext(c, defaultContext, defaultContext), s)
	}
	widths := p.Widths
	if len(widths) == 0 {
		widths = []int{model.MaxWidth}
		for widths[0] > 2 && at(widths[0]).obstacle != nil { // from above, since an odd width takes more than the next even one
			widths[0]--
		}
	}
	for _, width := range widths {
		groups = append(groups, group{at(width)})
	}
	return groups
}

// besidePeers puts the peers in a group with merw's fastest backend, and with those that share their
// BLAS library with the peers.
func (p *plan) besidePeers(suite string, widths []int, peers []string, newTrial func(record.Case, series) trial) (groups []group) {
	own := p.single()
	for _, s := range p.series {
		if s.UsesBLAS && len(p.Backends) == 0 {
			own = append(own, s)
		}
	}
	for _, width := range widths {
		var g group
		for _, s := range own {
			g = append(g, newTrial(p.newCase(suite, s, width), s))
		}
		for _, peer := range peers {
			g = append(g, p.peerTrial(g[0].Case, peer))
		}
		groups = append(groups, g)
	}
	return groups
}

func (p *plan) peerMatvecSuite() []group {
	widths := p.widths([]int{24, 26}, even(24, 30))
	return p.besidePeers(record.PeerMatvec, widths, []string{"numpy", "numpy-system", "qsim", "qulacs"}, p.operationTrial)
}

// peerSolveSuite also has merw in little memory, and with the flip only, as the peers are.
func (p *plan) peerSolveSuite() []group {
	widths := p.widths([]int{20}, []int{20, 24})
	groups := p.besidePeers(record.PeerSolve, widths, []string{"scipy", "primme"}, p.processTrial)
	for i, g := range groups {
		lean, flipped := g[0].Case, g[0].Case
		lean.MaxMemoryBytes, flipped.Reduction = 48<<20+1<<lean.Width, solve.Flip
		if g[0].Reduction == solve.Sublattice {
			groups[i] = slices.Insert(g, 1, p.processTrial(lean, p.single()[0]), p.processTrial(flipped, p.single()[0]))
		}
	}
	return groups
}
