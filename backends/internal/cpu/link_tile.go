package cpu

import (
	"math"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/kernels"
)

// Links see sites beyond a group, so the columns of a tile must agree on those. Where long runs of neighbouring
// columns do, tiles are cut from the runs. Otherwise each has a list of its columns.

// columnPlan says how a slab is cut into the tiles of one group.
type columnPlan struct {
	axis
	// The columns of a tile have one index of key, which has stored symbols in both rows.
	key view
	// Columns keep their key for grain entries. The tiles repeat after period entries.
	grain, period int
	listed        bool
	// A bundle of neighbours has up to so many columns. Each of its tiles prefetches the next.
	run int
}

// bundle is columns that agree: so many neighbours from start on, or those at the offsets from there.
type bundle struct {
	start, count int
	offsets      []int
}

func (s *linking) newColumnPlan(r *route, g axis, watched []backends.Cell) columnPlan {
	p, lowest, highest := columnPlan{axis: g, grain: g.stride, period: g.stride * g.words}, g.first, 0
	p.run = g.columns * min(8, max(1, taskLength(s.slabLength, s.numberBytes)/(g.words*g.columns)))
	cells := slices.Clone(watched)
	for _, link := range slices.Concat(r.bySite[g.first:][:g.sites]...) {
		cells = append(cells, link.Cells...)
	}
	for _, cell := range cells {
		if cell.Site >= s.seam || !r.beyond(g, cell) {
			continue
		}
		if s.shifts > 1 { // a shift may split any class
			cell = wholeCell(cell.Site, cell.Earlier, s.symbols)
		}
		p.key, lowest, highest = p.key.with(cell), min(lowest, cell.Site), max(highest, cell.Site)
	}
	p.listed = float64(g.stride) < float64(2*g.columns)*math.Pow(float64(s.symbols), float64(g.first-lowest))
	for _, other := range s.chain {
		if other.first <= lowest {
			p.grain = other.stride
		}
		if p.listed && other.first > g.first && (other.first <= highest || p.period/g.words < 2*g.columns*p.key.count()) {
			p.period *= other.words
		}
	}
	return p
}

func (p columnPlan) bytes() float64 {
	const bundleBytes, offsetBytes = 2 * 40, 2 * 8 // lists grow by doubling
	columns := float64(p.period / p.words)
	if p.listed {
		return columns*offsetBytes + bundleBytes*(columns/float64(p.columns)+min(columns, float64(p.key.count())))
	}
	return bundleBytes * (columns/float64(p.run) + columns/float64(p.grain))
}

// bundles lists those of one period.
func (p columnPlan) bundles(layout backends.Layout) (bundles []bundle) {
	row := make([]int, layout.Sites)
	keyAt := func(index int) int {
		layout.Spell(row, int64(index))
		return p.key.index(rowPair{row, row})
	}
	keys := make([]int, p.stride/p.grain)
	for i := range keys {
		keys[i] = keyAt(i * p.grain)
	}
	for first, end := 0, 1; !p.listed && end <= len(keys); end++ {
		if end == len(keys) || keys[end] != keys[first] {
			for start := first * p.grain; start < end*p.grain; start += p.run {
				bundles = append(bundles, bundle{start: start, count: min(p.run, end*p.grain-start)})
			}
			first = end
		}
	}
	unfilled := map[[2]int]int{}
	for above := 0; p.listed && above < p.period; above += p.stride * p.words {
		upperKey := keyAt(above)
		for column := range p.stride {
			key := [2]int{upperKey, keys[column/p.grain]}
			i, found := unfilled[key]
			if !found || bundles[i].count == p.columns {
				i, bundles = len(bundles), append(bundles, bundle{start: above + column})
				unfilled[key] = i
			}
			b := &bundles[i]
			b.count, b.offsets = b.count+1, append(b.offsets, above+column-b.start)
		}
	}
	return bundles
}

// planes is a product on its way: so many slabs, one for each index of what is carried.
type planes[T kernels.Float] struct {
	data          []T
	count, length int
}

// loadColumns returns the tile of at most a tile's columns, with the rows of one plane after those of the other.
// Where it can, that is the plane itself.
func (t *tiler[T]) loadColumns(from planes[T], b bundle) kernels.Tile[T] {
	if from.count == 1 && b.offsets == nil && b.count == t.columns {
		return kernels.Tile[T]{Data: from.data[b.start:], Stride: t.stride}
	}
	tile := t.next()
	for plane := range from.count {
		x, rows := from.data[plane*from.length+b.start:], kernels.Tile[T]{Data: tile.Data[plane*t.words*tile.Stride:], Stride: tile.Stride}
		switch {
		case b.offsets == nil:
			copyRows(rows, kernels.Tile[T]{Data: x, Stride: t.stride}, t.words, b.count)
		case t.first == 0:
			lines := t.spare[1].Data
			for i, offset := range b.offsets {
				copy(lines[i*t.words:][:t.words], x[offset:])
			}
			t.set.Transpose(rows, kernels.Tile[T]{Data: lines, Stride: t.words}, b.count, t.words)
		default:
			for word := range t.words {
				row, x := rows.Data[word*rows.Stride:][:len(b.offsets)], x[word*t.stride:]
				for i, offset := range b.offsets {
					row[i] = x[offset]
				}
			}
		}
	}
	return tile
}

// storeColumns puts the latest result back. If there is a factor, it adds that multiple to what is there.
func (t *tiler[T]) storeColumns(to planes[T], b bundle, tile kernels.Tile[T], factor *T) {
	put := func(dst, src []T) {
		if factor == nil {
			copy(dst, src)
		} else {
			t.set.Combine(dst, dst, src, src, 1, *factor, 0)
		}
	}
	for plane := range to.count {
		x, rows := to.data[plane*to.length+b.start:], kernels.Tile[T]{Data: tile.Data[plane*t.words*tile.Stride:], Stride: tile.Stride}
		switch {
		case b.offsets == nil:
			for word := range t.words {
				put(x[word*t.stride:][:b.count], rows.Data[word*rows.Stride:])
			}
		case t.first == 0:
			lines := t.spare[1].Data
			t.set.Transpose(kernels.Tile[T]{Data: lines, Stride: t.words}, rows, t.words, b.count)
			for i, offset := range b.offsets {
				put(x[offset:][:t.words], lines[i*t.words:])
			}
		default:
			for word := range t.words {
				row, x := rows.Data[word*rows.Stride:][:len(b.offsets)], x[word*t.stride:]
				for i, offset := range b.offsets {
					if factor == nil {
						x[offset] = row[i]
					} else {
						x[offset] += *factor * row[i]
					}
				}
			}
		}
	}
}
