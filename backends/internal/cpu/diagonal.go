package cpu

import (
	"math"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/kernels"
)

// diagonal applies any run of diagonal gates, a line at a time. A line is the entries that differ only
// in the lowest sites: a page, or up to a thousand words. Its weights are one number times a few
// tables, which the symbols above those sites choose.
//
// A sheet is the lines that differ only in the next few sites. Most sheets are multiples of one another,
// so they share the list of what each line has chosen.
type diagonal[T kernels.Float] struct {
	*space[T]
	tables []lineTable[T]
	sheets []sheet
}

// cuts has the sites within a line and its entries, and the sites within a sheet and its lines.
type cuts struct{ lineSites, lineLength, sheetSites, sheetLines int }

// sheet weighs its lines by a factor times a shape.
type sheet struct {
	factor float64
	*sheetShape
}

type sheetShape struct {
	factors  []float64 // by line, scaled to a maximum of 1
	logScale float64   // what they lack
	patterns []int32   // by line and table
}

// lineTable has the weights within a line for each pattern of some sites above it.
type lineTable[T kernels.Float] struct {
	key       backends.Gate // just those sites
	gates     backends.Operator
	weights   [][]T     // each scaled to a maximum of 1
	logScales []float64 // what they lack
}

// maxKeySites bounds the sites that choose a table, for two symbols. Larger alphabets get two, as a ring needs.
const maxKeySites = 4

func keySites(symbols int) int { return max(2, 2*maxKeySites/symbols) }

// diagonalBytes bounds a diagonal of two symbols whose gates join any two sites.
func (s storage[T]) diagonalBytes() int64 {
	tables := int64((s.rows.Sites-s.lineSites)/maxKeySites + 1)
	return tables * (int64(s.lineLength*kernels.Size[T]())<<maxKeySites + 4*int64(s.pages()))
}

func (s *space[T]) newDiagonal(run backends.Operator) *diagonal[T] {
	d := &diagonal[T]{space: s, tables: make([]lineTable[T], 1)}
	var inSheet, above backends.Operator
	var shapeKey backends.Gate // the sites above a sheet that gates within it reach
	for _, gate := range run {
		switch high := sitesFrom(gate, s.sheetSites); {
		case len(high) == len(gate.Sites):
			above = append(above, gate)
			continue
		case slices.Min(gate.Sites) >= s.lineSites:
			inSheet = append(inSheet, gate)
		default:
			d.addToTable(gate, keySites(s.rows.Symbols))
		}
		shapeKey.Sites = union(shapeKey.Sites, sitesFrom(gate, s.sheetSites))
	}
	for i := range d.tables {
		d.fill(&d.tables[i])
	}
	shapes, row, sheetLength := map[int]*sheetShape{}, make([]int, s.rows.Sites), s.lineLength*s.sheetLines
	d.sheets = make([]sheet, s.length/sheetLength)
	for i := range d.sheets {
		s.rows.Spell(row, int64(s.origin+i*sheetLength))
		key, logFactor := shapeKey.Pattern(row, s.rows.Symbols), above.LogWeight(row, s.rows.Symbols)
		if shapes[key] == nil {
			shapes[key] = d.newShape(inSheet, s.origin+i*sheetLength)
		}
		d.sheets[i] = sheet{math.Exp(logFactor + shapes[key].logScale), shapes[key]}
	}
	return d
}

func sitesFrom(gate backends.Gate, first int) []int {
	return slices.DeleteFunc(slices.Clone(gate.Sites), func(site int) bool { return site < first })
}

func union(a, b []int) []int {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(a, b))))
}

// addToTable gives the gate to the first table whose key stays short enough, or else to a new one.
func (d *diagonal[T]) addToTable(gate backends.Gate, maxKeySites int) {
	high := sitesFrom(gate, d.lineSites)
	for i := range d.tables {
		t := &d.tables[i]
		if key := union(t.key.Sites, high); len(key) <= max(maxKeySites, len(t.key.Sites)) {
			t.key.Sites, t.gates = key, append(t.gates, gate)
			return
		}
	}
	d.tables = append(d.tables, lineTable[T]{key: backends.Gate{Sites: high}, gates: backends.Operator{gate}})
}

func (d *diagonal[T]) fill(t *lineTable[T]) {
	q, row := d.rows.Symbols, make([]int, d.rows.Sites)
	common, logs := make([]float64, d.lineLength), make([]float64, d.lineLength)
	crossing := slices.DeleteFunc(t.gates, func(gate backends.Gate) bool {
		inside := slices.Max(gate.Sites) < d.lineSites
		if inside {
			d.addLogs(common, gate, row)
		}
		return inside
	})
	for pattern := range power(q, len(t.key.Sites)) {
		for i, site := range t.key.Sites {
			row[site] = pattern / power(q, i) % q
		}
		copy(logs, common)
		for _, gate := range crossing {
			d.addLogs(logs, gate, row)
		}
		weights, logScale := exponentials[T](logs)
		t.weights, t.logScales = append(t.weights, weights), append(t.logScales, logScale)
	}
}

// addLogs adds what the gate gives to each entry of the line that has the upper sites of the row.
func (d *diagonal[T]) addLogs(logs []float64, gate backends.Gate, row []int) {
	symbols, q := d.lineSymbols(), d.rows.Symbols
	for entry := range logs {
		pattern := 0
		for _, site := range slices.Backward(gate.Sites) {
			if pattern = pattern*q + row[site]; site < d.lineSites {
				pattern += int(symbols[entry*d.lineSites+site])
			}
		}
		logs[entry] += gate.Diagonal[pattern]
	}
}

// lineSymbols lists the symbols within a line, by entry and site.
func (s *space[T]) lineSymbols() []uint8 {
	if s.spelled == nil {
		row := make([]int, s.rows.Sites)
		for entry := range s.lineLength {
			s.rows.Spell(row, int64(entry))
			for _, symbol := range row[:s.lineSites] {
				s.spelled = append(s.spelled, uint8(symbol))
			}
		}
	}
	return s.spelled
}

// exponentials turns logarithms into weights with a maximum of 1, and returns what those lack.
func exponentials[T kernels.Float](logs []float64) (weights []T, logScale float64) {
	weights, logScale = make([]T, len(logs)), slices.Max(logs)
	for i, logWeight := range logs {
		if i > 0 && logWeight == logs[i-1] {
			weights[i] = weights[i-1]
		} else {
			weights[i] = T(math.Exp(logWeight - max(logScale, -math.MaxFloat64)))
		}
	}
	return weights, logScale
}

// newShape is that of the sheet that starts at the index.
func (d *diagonal[T]) newShape(gates backends.Operator, index int) *sheetShape {
	q, row, logs := d.rows.Symbols, make([]int, d.rows.Sites), make([]float64, d.sheetLines)
	shape := &sheetShape{patterns: make([]int32, 0, len(logs)*len(d.tables))}
	for line := range logs {
		d.rows.Spell(row, int64(index+line*d.lineLength))
		logs[line] = gates.LogWeight(row, q)
		for i := range d.tables {
			pattern := d.tables[i].key.Pattern(row, q)
			shape.patterns, logs[line] = append(shape.patterns, int32(pattern)), logs[line]+d.tables[i].logScales[pattern]
		}
	}
	shape.factors, shape.logScale = exponentials[float64](logs)
	return shape
}

// weigh sets dst, which may be src, to gain times the weights from the index on times src.
func (d *diagonal[T]) weigh(set kernels.Set[T], dst, src []T, index int, gain float64) {
	line, column := index/d.lineLength, index%d.lineLength
	sheets, line := d.sheets[line/d.sheetLines:], line%d.sheetLines
	for len(dst) > 0 {
		count, input := min(len(dst), d.lineLength-column), src
		for i := range d.tables {
			factor := 1.0
			if i == len(d.tables)-1 {
				factor = gain * sheets[0].factor * sheets[0].factors[line]
			}
			set.Multiply(dst[:count], input, d.tables[i].weights[sheets[0].patterns[line*len(d.tables)+i]][column:], T(factor))
			input = dst
		}
		dst, src, column = dst[count:], src[count:], 0
		if line++; line == d.sheetLines {
			sheets, line = sheets[1:], 0
		}
	}
}

func (d *diagonal[T]) apply(dst, src []T, gain float64) {
	d.applyFused(dst, src, gain, fusion[T]{}, nil)
}

// applyFused updates each page of src just before it reads it. If there is a partner, it takes the dot
// product with each page of dst just after it writes it. It returns the sum of whichever it did.
func (d *diagonal[T]) applyFused(dst, src []T, gain float64, f fusion[T], partner []T) float64 {
	return d.sum(d.pages(), func(worker, page int) float64 {
		set, result := d.sets[worker], d.page(dst, page)
		sum := f.update(set, src, d.offset(page), len(result))
		d.weigh(set, result, d.page(src, page), page<<d.pageBits, gain)
		if partner != nil {
			sum += set.Dot(result, d.page(partner, page))
		}
		return sum
	})
}
