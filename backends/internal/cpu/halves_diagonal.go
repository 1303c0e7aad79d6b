package cpu

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/kernels"
)

// lineDiagonal is a diagonal as a pass over one half sees it. With the other half fixed, the gates that
// cross over are a field on each site. Those within the half weigh a whole orbit alike.
type lineDiagonal[T kernels.Float] struct {
	*halves[T]
	// fields has a cell for each tile of lines, site and symbol. Each site's are scaled to a maximum of 1.
	fields  []T
	factors []float64 // by line
	// shares is that of halves, times the gates within the half.
	shares []T
}

func (h *halves[T]) newDiagonal(run backends.Operator, half int) (*lineDiagonal[T], error) {
	sites, q, lines := h.Sublattices.Sites(half), h.Symbols, h.Tiles(1-half)*h.Tile
	var within, fixed backends.Operator
	onSite := make([]backends.Operator, len(sites))
	for _, gate := range run {
		switch own := slices.DeleteFunc(slices.Clone(gate.Sites), func(site int) bool { return !slices.Contains(sites, site) }); len(own) {
		case 0:
			fixed = append(fixed, gate)
		case 1:
			i := slices.Index(sites, own[0])
			onSite[i] = append(onSite[i], gate)
		case len(gate.Sites):
			within = append(within, gate)
		default:
			return nil, fmt.Errorf("%w: a diagonal on sites %v needs whole vectors", errors.ErrUnsupported, gate.Sites)
		}
	}
	row := make([]int, h.Sites)
	spell := func(half, orbit int) []int {
		word := int(h.Sublattices.Orbits(half).Images[orbit*h.symmetries])
		for _, site := range h.Sublattices.Sites(half) {
			row[site], word = word%q, word/q
		}
		return row
	}

	logs := make([]float64, h.Sublattices.OrbitCount(half))
	for orbit := range logs {
		logs[orbit] = within.LogWeight(spell(half, orbit), q)
	}
	weights, logWithin := exponentials[T](logs)
	d := &lineDiagonal[T]{h, make([]T, lines*len(sites)*q), make([]float64, lines), slices.Clone(h.shares[half])}
	for orbit, weight := range weights {
		d.shares[orbit] *= weight
	}
	logs = make([]float64, q)
	for line := range h.Sublattices.OrbitCount(1 - half) {
		logFactor := logWithin + fixed.LogWeight(spell(1-half, line), q)
		for i, site := range sites {
			for row[site] = 0; row[site] < q; row[site]++ {
				logs[row[site]] = onSite[i].LogWeight(row, q)
			}
			largest := slices.Max(logs)
			for symbol, logWeight := range logs {
				d.fields[((line/h.Tile*len(sites)+i)*q+symbol)*h.Tile+line%h.Tile] = T(math.Exp(logWeight - max(largest, -math.MaxFloat64)))
			}
			logFactor += largest
		}
		d.factors[line] = math.Exp(logFactor)
	}
	return d, nil
}

// lowSites are those whose fields make one table. It leaves L1 to a block of the lines.
func (h *halving) lowSites() int { return min(h.halfSites, sitesWithin(h.Symbols, 3*blockCells/8)) }

// weigher builds on the bench the tables for one tile of lines. It returns what weighs their blocks.
func (d *lineDiagonal[T]) weigher(set kernels.Set[T], b *bench[T], tile int, gain float64) func(block []T, word int) {
	cell, fields := d.Tile, d.fields[tile*d.halfSites*d.Symbols*d.Tile:]
	for lane := range cell {
		b.low[lane], b.high[lane] = 1, T(gain*d.factors[tile*cell+lane])
	}
	for _, table := range [2][]T{b.low, b.high} {
		for filled := cell; filled < len(table); filled, fields = filled*d.Symbols, fields[d.Symbols*cell:] {
			for symbol := d.Symbols - 1; symbol >= 0; symbol-- {
				set.MultiplyCells(table[symbol*filled:][:filled], table, d.ones, fields[symbol*cell:])
			}
		}
	}
	return func(block []T, word int) {
		for high := b.high[word*cell/len(b.low)*cell:]; len(block) > 0; block, high = block[len(b.low):], high[cell:] {
			set.MultiplyCells(block[:len(b.low)], block, b.low, high)
		}
	}
}
