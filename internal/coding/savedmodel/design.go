package savedmodel

import (
	"math"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// Design is a model that can be saved, before there are probabilities for it.
type Design struct {
	model Model
	// locate finds a site of a pair table, given how far it lies along the row and whether in the previous one.
	locate func(along int, previous bool) Offset
}

// NewDesign chooses the context of a scan along the rows of a strip or a bar, or refuses to.
func NewDesign(strip model.Strip, before, after int) (*Design, error) {
	d := &Design{Model{Lattice: newLattice(strip), Before: before, After: after}, locateInLines}
	if d.model.Volume() {
		d.locate = locateInBar(strip)
	}
	return d, d.chooseContext()
}

// NewVerticalDesign is for pair tables that lie along the strip. They give a scan down the columns, which serves
// for the rows too if those are alike.
func NewVerticalDesign(strip model.Strip, before, after int) (*Design, error) {
	l := newLattice(strip)
	if l.Volume() {
		return nil, refusal.Errorf("the vertical model of a bar sees one plane of it, and cannot draw a volume: use merw solve --save-model")
	}
	d := &Design{Model{Lattice: l, Before: before, After: after, ByColumns: !l.isotropic()}, locateInLines}
	return d, d.chooseContext()
}

func locateInLines(along int, previous bool) Offset {
	if previous {
		return Offset{X: along, Y: -1}
	}
	return Offset{X: along}
}

// locateInBar takes the shorter way round a ring, since that is the one by which two sites are correlated.
func locateInBar(bar model.Strip) func(int, bool) Offset {
	_, line := bar.Line()
	shortest := func(sites, ring int) int {
		if bar.Cyclic && 2*sites < -ring {
			return sites + ring
		}
		return sites
	}
	return func(along int, previous bool) Offset {
		site := bar.Mid + along
		o := Offset{X: shortest(site%line-bar.Mid%line, line), Y: shortest(site/line-bar.Mid/line, bar.Width/line)}
		if previous {
			o.Z = -1
		}
		return o
	}
}

func (d *Design) chooseContext() error {
	m := &d.model
	m.Rule = m.rule(m.ByColumns)
	box := Around(m.Rule.neighbours...)
	switch {
	case box.Low.Y < -1:
		return refusal.Errorf("a forbidden shape lies across three lines of the scan, and a saved model sees two: drop --save-model")
	case m.Volume():
		asked := d.sites(backends.Window{Before: m.Before, After: m.After})
		m.Offsets = inOrder(m.Rule.neighbours, slices.DeleteFunc(asked, func(o Offset) bool { return !o.passed() }))
	case m.Plain():
		m.Offsets = lineContext(m.Before, 0, m.After)
	default:
		behind := 0
		for _, o := range m.Rule.neighbours {
			behind = max(behind, o.X*o.Y)
		}
		m.Offsets = lineContext(max(m.Before, -box.Low.X), behind, max(m.After, box.High.X+1))
	}
	return m.layOut()
}

// Window is the least whose pair table holds the context, on a strip. It has no Mid.
func (d *Design) Window() backends.Window {
	before, behind, after := d.model.Extent()
	return backends.Window{Before: before, Behind: behind, After: max(after, 1)}
}

// sites are the digits of the window's pair table, the most significant first.
func (d *Design) sites(w backends.Window) (sites []Offset) {
	for along := w.After - 1; along >= -w.Behind; along-- {
		sites = append(sites, d.locate(along, true))
	}
	for along := 0; along >= -w.Before; along-- {
		sites = append(sites, d.locate(along, false))
	}
	return sites
}

// CheckWindow refuses a pair table that lacks a site of the context.
func (d *Design) CheckWindow(w backends.Window) error {
	sites := d.sites(w)
	if slices.ContainsFunc(d.model.Offsets, func(o Offset) bool { return !slices.Contains(sites, o) }) {
		return refusal.Errorf("the strip has no room for a context that covers the rule: use a wider one, or drop --save-model")
	}
	return nil
}

// layOut makes the parts, without their tables. It refuses a context that is too large to store, and one with
// which a scan could make something forbidden or reach a site where no symbol is allowed.
func (m *Model) layOut() error {
	const remedy = "lower --before or --after"
	if entries := math.Pow(float64(m.Symbols()), float64(len(m.Offsets)+1)); entries > MaxEntries {
		return refusal.Errorf("a context of %d sites makes a table of %.0f entries, and a saved model holds at most %d: %s", len(m.Offsets), entries, MaxEntries, remedy)
	}
	subsets, places := clippings(m.Offsets), 0
	m.Parts, m.partOf = make([]Part, len(subsets)), map[subset]*Part{}
	for i, s := range subsets {
		m.Parts[i], m.partOf[s] = Part{Offsets: s.of(m.Offsets), Start: places}, &m.Parts[i]
		places += m.Words(len(m.Parts[i].Offsets) + 1)
	}
	if places > maxPlaces {
		return refusal.Errorf("a context of %d sites and its parts at the edges make %d entries, and a saved model holds at most %d: %s", len(m.Offsets), places, maxPlaces, remedy)
	}
	if err := m.Rule.checkCovered(m.Offsets); err != nil {
		return err
	}
	return m.Rule.checkDeadEnds()
}
