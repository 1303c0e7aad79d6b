package cpu

import (
	"math"
	"math/bits"
	"slices"

	"github.com/merw-bench/merw/backends"
)

// bondFields is a Kronecker product with links on two symbols, in which each earlier spin s = ±1 feels a field h
// from the three later spins next to it, and meets the later row in no other way. Diagonal bonds are like that.
//
// The weight exp(s·h) is exp(-h) times 1 or exp(2h). The first factor joins the diagonal after the product, so
// that replacing an earlier spin takes one multiplication.
type bondFields struct {
	before, after backends.Operator
	// fields is by site, and then by the later symbols below it, at it and above it.
	fields [][8]float64
	// logRange bounds how far a sum on the way can be from what it ends up as.
	logRange float64
}

// newBondFields returns nil if the product is not of that kind.
func newBondFields(part sandwich, layout backends.Layout) *bondFields {
	b, links := &bondFields{after: slices.Clone(part.after), fields: make([][8]float64, layout.Sites)}, part.matrices.Links()
	if layout.Symbols != 2 || layout.Groups != nil || len(part.matrices) != layout.Sites {
		return nil
	}
	for _, gate := range part.before {
		if len(gate.Sites) == 0 { // so that a large constant stays out of the sums
			b.after = append(b.after, gate)
		} else {
			b.before = append(b.before, gate)
		}
	}
	for site, gate := range part.matrices {
		own := backends.Link{Cells: []backends.Cell{wholeCell(site, false, 2), wholeCell(site, true, 2)}}
		for _, weight := range slices.Concat(gate.Weights(2)...) {
			own.LogWeights = append(own.LogWeights, math.Log(weight))
		}
		links = append(links, own)
	}
	for _, link := range links {
		if !b.add(link) {
			return nil
		}
	}
	for site, field := range b.fields {
		gate := backends.Gate{Sites: b.neighbours(site)}
		for _, h := range field {
			gate.Diagonal = append(gate.Diagonal, -h)
		}
		b.after = append(b.after, gate)
		b.logRange += math.Log1p(math.Exp(2 * max(slices.Max(field[:]), slices.Max(gate.Diagonal))))
	}
	return b
}

func (b *bondFields) neighbours(site int) []int {
	sites := len(b.fields)
	return []int{(site + sites - 1) % sites, site, (site + 1) % sites}
}

// add expands the logarithm of a link in products of its earlier spins, and reports whether each has a place.
func (b *bondFields) add(link backends.Link) bool {
	var earlier, later []int
	for _, cell := range link.Cells {
		if cell.Earlier {
			earlier = append(earlier, cell.Site)
		} else {
			later = append(later, cell.Site)
		}
	}
	rounding, rows := 0x1p-50*max(1, -slices.Min(link.LogWeights)), newRowPair(len(b.fields))
	spell := func(row, sites []int, pattern int) {
		for i, site := range sites {
			row[site] = pattern >> i & 1
		}
	}
	// sign is the product of the spins that a subset picks from a pattern.
	sign := func(subset, pattern int) float64 { return float64(1 - 2*(bits.OnesCount(uint(subset&^pattern))&1)) }
	for subset := 0; subset < 1<<len(earlier) && !math.IsInf(rounding, 0); subset++ {
		term := backends.Gate{Sites: later, Diagonal: make([]float64, 1<<len(later))}
		for i := range len(term.Diagonal) << len(earlier) {
			spell(rows.earlier, earlier, i)
			spell(rows.later, later, i>>len(earlier))
			term.Diagonal[i>>len(earlier)] += math.Ldexp(sign(subset, i)*link.LogWeight(rows.earlier, rows.later), -len(earlier))
		}
		switch bits.OnesCount(uint(subset)) {
		case 0:
			b.after = append(b.after, term)
		case 1:
			site := earlier[bits.TrailingZeros(uint(subset))]
			if slices.ContainsFunc(later, func(other int) bool { return !slices.Contains(b.neighbours(site), other) }) ||
				site == len(b.fields)-1 && slices.Contains(later, 0) && slices.Contains(later, site-1) {
				return false
			}
			for pattern := range b.fields[site] {
				spell(rows.later, b.neighbours(site), pattern)
				b.fields[site][pattern] += term.Diagonal[term.Pattern(rows.later, 2)]
			}
		default:
			if slices.Max(term.Diagonal)-slices.Min(term.Diagonal) > rounding {
				return false
			}
			gate := backends.Gate{Sites: earlier}
			for pattern := range 1 << len(earlier) {
				gate.Diagonal = append(gate.Diagonal, sign(subset, pattern)*term.Diagonal[0])
			}
			b.before, b.logRange = append(b.before, gate), b.logRange+math.Abs(term.Diagonal[0])
		}
	}
	return !math.IsInf(rounding, 0)
}

// ratio is the weight of symbol 1 at an earlier site over that of symbol 0, given the later symbols next to it.
func (b *bondFields) ratio(site, below, at, above int) float64 {
	return math.Exp(2 * b.fields[site][below|at<<1|above<<2])
}
