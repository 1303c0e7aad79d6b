package savedmodel

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/merw-bench/merw/internal/sys/refusal"
)

// patch is the symbols of some sites around one.
type patch map[Offset]int

func (p patch) from(site Offset) Surroundings {
	return func(o Offset) int {
		if symbol, known := p[site.Plus(o)]; known {
			return symbol
		}
		return Outside
	}
}

// checkDeadEnds refuses a rule under which a scan could come to a site where no symbol is allowed, at an edge
// or inside. It looks for neighbours that leave none, and that the rule allows with the sites between them.
func (r *Rule) checkDeadEnds() error {
	q, box := len(r.Site), Around(r.neighbours...)
	if !r.forbidding() {
		return nil
	}
	if r.following(patch{}.from(Offset{})) == 0 {
		return refusal.Errorf("the model forbids every symbol: allow one")
	}
	hull := inOrder(r.neighbours, lineContext(-box.Low.X, -box.Low.X, box.High.X+1))
	for _, clipping := range clippings(hull) {
		near, between := r.split(clipping.of(hull))
		for word := range words(q, len(near)) {
			at := spelled(near, word, q)
			if r.following(at) != 0 {
				continue
			}
			p := patch{}
			for _, o := range near {
				p[o] = at(o)
			}
			if r.fills(maps.Clone(p), between) {
				return refusal.Errorf("a scan could reach a dead end, since nothing may stand %s: forbid less, or drop --save-model", r.describe(p, near))
			}
		}
	}
	return nil
}

// split tells the neighbours among some offsets from the others.
func (r *Rule) split(offsets []Offset) (near, others []Offset) {
	s := choose(offsets, func(o Offset) bool { return slices.Contains(r.neighbours, o) })
	return s.of(offsets), (^s).of(offsets)
}

// fills reports whether the open sites can take symbols so that the patch holds nothing forbidden.
func (r *Rule) fills(p patch, open []Offset) bool {
	for site, symbol := range p {
		if forbids(r.Energy(p.from(site), symbol)) {
			return false
		}
	}
	if len(open) == 0 {
		return true
	}
	defer delete(p, open[0])
	for symbol := range r.Site {
		if p[open[0]] = symbol; r.fills(p, open[1:]) {
			return true
		}
	}
	return false
}

// describe names those of the sites that it takes to leave no symbol.
func (r *Rule) describe(p patch, sites []Offset) string {
	var needed []string
	for _, o := range sites {
		symbol := p[o]
		if delete(p, o); r.following(p.from(Offset{})) != 0 {
			p[o], needed = symbol, append(needed, fmt.Sprintf("%s symbol %d", r.relation(o), symbol))
		}
	}
	if len(needed) == 2 {
		return needed[0] + " and " + needed[1]
	}
	return strings.Join(needed, ", ")
}

// checkCovered refuses a context that would let a scan make what the rule forbids.
func (r *Rule) checkCovered(context []Offset) error {
	usable := r.following(patch{}.from(Offset{}))
	for _, o := range r.neighbours {
		for symbol := range r.Site {
			harmless := usable>>symbol&1 == 0 || r.following(patch{o: symbol}.from(Offset{})) == usable
			switch {
			case slices.Contains(context, o) || harmless && len(r.Shapes) == 0:
			case o.Y == 0:
				return refusal.Errorf("a scan with no context before a site would make pairs that the model forbids in a row: use --before 1 or more")
			default:
				return refusal.Errorf("a scan with no context in the previous row would make pairs that the model forbids between rows: use --after 1 or more")
			}
		}
	}
	return nil
}
