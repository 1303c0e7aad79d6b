package savedmodel

import (
	"cmp"
	"maps"
	"slices"
)

// Offset leads from a site to another: so many sites along its line, so many lines on, and so many layers on.
// The lines of a scan are the rows of a field, unless it goes [Model.ByColumns].
type Offset struct {
	X int `json:"x"`
	Y int `json:"y"`
	Z int `json:"z"`
}

// Plus is one step after the other.
func (o Offset) Plus(p Offset) Offset { return Offset{o.X + p.X, o.Y + p.Y, o.Z + p.Z} }

// Minus is the step from p to o.
func (o Offset) Minus(p Offset) Offset { return Offset{o.X - p.X, o.Y - p.Y, o.Z - p.Z} }

func (o Offset) transposed() Offset { return Offset{o.Y, o.X, o.Z} }

func (o Offset) distance() int { return max(o.X, -o.X) + max(o.Y, -o.Y) + max(o.Z, -o.Z) }

// passed reports whether a scan comes to the other site first.
func (o Offset) passed() bool { return cmp.Or(o.Z, o.Y, o.X) < 0 }

// inOrder is the distinct offsets as the digits of a context: the latest line first, and each from the left.
func inOrder(offsets ...[]Offset) []Offset {
	all := slices.Concat(offsets...)
	slices.SortFunc(all, func(a, b Offset) int { return cmp.Or(b.Z-a.Z, b.Y-a.Y, a.X-b.X) })
	return slices.Compact(all)
}

// lineContext is so many sites before a site, and those of the last line from behind sites before it to after-1 past it.
func lineContext(before, behind, after int) (offsets []Offset) {
	for x := -before; x < 0; x++ {
		offsets = append(offsets, Offset{X: x})
	}
	for x := -behind; x < after; x++ {
		offsets = append(offsets, Offset{X: x, Y: -1})
	}
	return offsets
}

// Box is the sites from Low to High, both included.
type Box struct{ Low, High Offset }

// Around is the least box that holds a site and the offsets from it.
func Around(offsets ...Offset) (b Box) {
	for _, o := range offsets {
		b.Low = Offset{min(b.Low.X, o.X), min(b.Low.Y, o.Y), min(b.Low.Z, o.Z)}
		b.High = Offset{max(b.High.X, o.X), max(b.High.Y, o.Y), max(b.High.Z, o.Z)}
	}
	return b
}

// Holds reports whether the site is in the box.
func (b Box) Holds(o Offset) bool {
	return b.Low.X <= o.X && o.X <= b.High.X && b.Low.Y <= o.Y && o.Y <= b.High.Y && b.Low.Z <= o.Z && o.Z <= b.High.Z
}

// subset has a bit for each of a list of offsets, the first one highest.
type subset uint32

func choose(offsets []Offset, keep func(Offset) bool) (s subset) {
	for _, o := range offsets {
		if s <<= 1; keep(o) {
			s++
		}
	}
	return s
}

func (s subset) of(offsets []Offset) (kept []Offset) {
	for i, o := range offsets {
		if s>>(len(offsets)-1-i)&1 == 1 {
			kept = append(kept, o)
		}
	}
	return kept
}

// clippings lists, in rising order, what the edges of a field can leave of the offsets.
func clippings(offsets []Offset) []subset {
	found := map[subset]bool{1<<len(offsets) - 1: true}
	for _, side := range []Offset{{X: -1}, {X: 1}, {Y: -1}, {Y: 1}, {Z: -1}} {
		towards := func(o Offset) int { return o.X*side.X + o.Y*side.Y + o.Z*side.Z }
		for _, cut := range offsets {
			left := choose(offsets, func(o Offset) bool { return towards(o) < towards(cut) || towards(cut) <= 0 })
			for _, s := range slices.Collect(maps.Keys(found)) {
				found[s&left] = true
			}
		}
	}
	return slices.Sorted(maps.Keys(found))
}

// projection renumbers the words of some digits, the first most significant, as those of other digits.
// A digit that the others lack is dropped.
func projection(from, to []Offset, symbols int) func(word int) int {
	spell := func(digits []Offset) []int {
		numbers := []int{0}
		for _, digit := range digits {
			weight, longer := 0, make([]int, 0, len(numbers)*symbols)
			if place := slices.Index(to, digit); place >= 0 {
				weight = words(symbols, len(to)-1-place)
			}
			for _, number := range numbers {
				for symbol := range symbols {
					longer = append(longer, number+symbol*weight)
				}
			}
			numbers = longer
		}
		return numbers
	}
	high, low := spell(from[:len(from)/2]), spell(from[len(from)/2:])
	return func(word int) int { return high[word/len(low)] + low[word%len(low)] }
}
