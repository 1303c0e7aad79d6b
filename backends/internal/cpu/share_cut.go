package cpu

import (
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/sys/hostmem"
	"github.com/merw-bench/merw/kernels"
)

// Cut divides vectors of groups or of sublattices among spaces. It sees a vector as a matrix of units,
// of which each part holds a run of rows. A product mixes along the rows, and then down the columns.
//
// With sublattices a unit is a tile. With groups it is an entry, and the topmost sites number the rows.
type Cut struct {
	Parts         int
	Rows, Columns int
	Unit          int // in numbers
	// Strip is how many columns a part mixes at a time.
	Strip int
}

// FirstRow takes any part up to Parts. No part has more rows than the first.
func (c Cut) FirstRow(part int) int { return (c.Rows*part + c.Parts - 1) / c.Parts }

// FirstColumn starts the run of columns that a part mixes. It may be empty.
func (c Cut) FirstColumn(part int) int {
	return c.Columns/c.Parts*part + min(part, c.Columns%c.Parts)
}

// Start is the index of a part's first entry.
func (c Cut) Start(part int) int { return c.FirstRow(part) * c.Columns * c.Unit }

// NeedsCut reports whether the request is one for a Part, and not for a Share.
func NeedsCut(b backends.Basis) bool {
	return b.Sublattices != nil || b.Symbols > 2 || b.Forbidden != nil
}

// PlanCut divides the vectors into as many of the request's Ranks as it can. The plan is that of the largest part.
func (e Engine) PlanCut(r backends.Request) (Cut, backends.Plan, error) {
	if r.Precision == eigen.Float32 {
		return planCut(r, e.Float32, e.Caches)
	}
	return planCut(r, e.Float64, e.Caches)
}

func planCut[T kernels.Float](r backends.Request, newSet func() kernels.Set[T], cache Caches) (Cut, backends.Plan, error) {
	s, err := arrangePart(r, 0, newSet, cache)
	if err != nil {
		return Cut{}, backends.Plan{}, err
	}
	plan := s.plan(r)
	if plan.HostBytes += s.upperBytes(); s.halved != nil && s.Parts > 1 && r.Window.After > 0 {
		mirrored, _ := s.halved.mirroredWindow(r.Window)
		shape := newBatchShape(s.halved, mirrored, newSet().Shape())
		bytes := hostmem.Resident(int(min(shape.fetchedCells(), 1<<45)) * kernels.CellBytes)
		plan.HostBytes, plan.PairBytes = plan.HostBytes+bytes, plan.PairBytes+bytes
	}
	return s.Cut, plan, nil
}

// partStorage is the storage of one part. Its grouping has only the groups within a row of the cut.
type partStorage[T kernels.Float] struct {
	storage[T]
	Cut
	whole *grouping
	upper []axis // the other groups, with their strides in rows
}

// maxStripShare keeps a strip within that fraction of a part, unless it has a single column.
const maxStripShare = 8

func arrangePart[T kernels.Float](r backends.Request, part int, newSet func() kernels.Set[T], cache Caches) (s partStorage[T], err error) {
	if s.storage, err = arrange(r, newSet, cache); err != nil {
		return s, err
	}
	if s.Cut = (Cut{Parts: 1, Rows: 1, Columns: s.length, Unit: 1}); r.Ranks == 1 || s.rows.Length() >= 1<<52 { // no plan allows so many
		return s, nil
	}
	if s.halved != nil {
		s.cutHalves(r.Ranks, part)
	} else if err := s.cutGroups(r, cache); err != nil {
		return s, err
	}
	s.origin, s.paging = s.Start(part), newFlatPaging(int64(s.Start(part+1)-s.Start(part)))
	return s, nil
}

func (s *partStorage[T]) cutHalves(parts, part int) {
	h := s.halved
	s.Cut = Cut{Parts: min(parts, h.Tiles(1)), Rows: h.Tiles(1), Columns: h.Tiles(0), Unit: h.tileLength()}
	s.Strip = max(1, min(s.threads, s.FirstColumn(1)/maxStripShare))
	h.parts, h.slabFirst, h.slabEnd = s.Parts, s.FirstColumn(part), s.FirstColumn(part+1)
}

// cutGroups numbers the rows by sites above the window, so that a pair table needs no other part.
func (s *partStorage[T]) cutGroups(r backends.Request, cache Caches) (err error) {
	const (
		rowsPerPart     = 16 // so that the parts differ little
		minMessageBytes = 16 << 10
	)
	whole, floor := s.grouped, max(1, r.Window.High())
	var lower *grouping
	var sizes []int // of the upper groups
	if r.Forbidden == nil {
		// Any cut leaves the entries in their order.
		for sites := 1; r.Sites-sites >= floor && whole.entries(sizes) < float64(rowsPerPart*r.Ranks); sites++ {
			sizes = evenParts(sites, whole.sitesOf(passWords))
		}
		for _, sites := range sizes {
			r.Sites -= sites
		}
		if lower, err = newGrouping(r, whole.numberBytes, cache); err != nil {
			return err
		}
	} else {
		kept := len(whole.groups)
		for ; whole.groups[kept-1].first >= floor && whole.entries(sizes) < float64(rowsPerPart*r.Ranks); kept-- {
			sizes = slices.Insert(sizes, 0, whole.groups[kept-1].sites)
		}
		lower = whole.lowest(kept)
	}
	if sizes == nil {
		return nil
	}

	rows, first := int(whole.entries(sizes)), lower.layout().Sites
	s.Cut = Cut{Parts: min(r.Ranks, rows), Rows: rows, Columns: s.length / rows, Unit: 1}
	s.whole, s.grouped, s.cuts = whole, lower, lower.cuts
	for i, sites := range sizes {
		s.upper, first = append(s.upper, whole.newAxis(first, sites, whole.entries(sizes[:i]), float64(s.length))), first+sites
	}
	// An odd number of tiles keeps the rows of a strip from competing for the same cache sets.
	tile := kernels.TileBytes / whole.numberBytes
	columns := min(max(minMessageBytes/whole.numberBytes, s.threads*whole.spanLength/rows), s.FirstColumn(1)/maxStripShare)
	s.Strip = min((columns/tile|1)*tile, s.FirstColumn(1))
	return nil
}

// lowest is the grouping of the sites in the first so many groups.
func (s grouping) lowest(groups int) *grouping {
	if s.groups = s.groups[:groups]; groups == 1 {
		s.cutLines(s.groups[0].sites, 0)
	}
	if s.blockGroups >= groups { // the last diagonal needs a pass of its own
		s.blockGroups = max(1, groups-1)
		g := s.groups[s.blockGroups-1]
		if s.blockLength = g.words * g.stride; g.first == 0 {
			s.blockLength = g.words * g.columns
		}
	}
	return &s
}

// upperBytes is what the upper groups add to the tables.
func (s partStorage[T]) upperBytes() int64 {
	if s.upper == nil {
		return 0
	}
	all := *s.grouped
	all.groups = slices.Concat(all.groups, s.upper)
	return all.tableBytes(s.threads, s.length) - s.tableBytes()
}
