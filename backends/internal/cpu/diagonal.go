package cpu

import (
	"math"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/kernels"
)

// diagonal applies any run of diagonal gates, a line at a time. A line is the entries that differ only
// in the lowest sites: a page, or the words of the first group. Its weights are one number, for the
// gates above those sites, times a few tables that the symbols above choose.
type diagonal[T kernels.Float] struct {
	*space[T]
	lineSites, lineLength int
	above                 backends.Operator
	tables                []lineTable[T]
	ones                  []T
}

// lineTable has the weights within a line for each pattern of some sites above it.
type lineTable[T kernels.Float] struct {
	key       backends.Gate // just those sites
	gates     backends.Operator
	weights   [][]T     // each scaled to a maximum of 1
	logScales []float64 // what they lack
}

func (s *space[T]) newDiagonal(run backends.Operator) *diagonal[T] {
	const maxKeySites = 4 // of two symbols; a ring of more needs just two
	d := &diagonal[T]{space: s, lineSites: s.pageBits, lineLength: s.pageLength(), tables: make([]lineTable[T], 1)}
	if groups := s.rows.Groups; groups != nil {
		d.lineSites, d.lineLength = groups[0].Sites, len(groups[0].Words)
	}
	for _, gate := range run {
		high := slices.DeleteFunc(slices.Clone(gate.Sites), func(site int) bool { return site < d.lineSites })
		if len(high) == len(gate.Sites) {
			d.above = append(d.above, gate)
			continue
		}
		for i := 0; ; i++ {
			if i == len(d.tables) {
				d.tables = append(d.tables, lineTable[T]{key: backends.Gate{Sites: high}})
			}
			t := &d.tables[i]
			key := slices.Compact(slices.Sorted(slices.Values(slices.Concat(t.key.Sites, high))))
			if len(key) <= max(2, 2*maxKeySites/s.rows.Symbols, len(t.key.Sites)) {
				t.key.Sites, t.gates = key, append(t.gates, gate)
				break
			}
		}
	}
	for i := range d.tables {
		d.fill(&d.tables[i])
	}
	d.ones = slices.Repeat([]T{1}, d.lineLength)
	return d
}

func (d *diagonal[T]) fill(t *lineTable[T]) {
	q, row := d.rows.Symbols, make([]int, d.rows.Sites)
	patterns := int(math.Pow(float64(q), float64(len(t.key.Sites))))
	logs := slices.Collect(slices.Chunk(make([]float64, patterns*d.lineLength), d.lineLength))
	inside := slices.DeleteFunc(slices.Clone(t.gates), func(g backends.Gate) bool { return slices.Max(g.Sites) >= d.lineSites })
	crossing := slices.DeleteFunc(t.gates, func(g backends.Gate) bool { return slices.Max(g.Sites) < d.lineSites })
	for entry := range d.lineLength {
		d.rows.Spell(row, int64(entry))
		common := inside.LogWeight(row, q)
		for pattern := range patterns {
			for i, rest := 0, pattern; i < len(t.key.Sites); i, rest = i+1, rest/q {
				row[t.key.Sites[i]] = rest % q
			}
			logs[pattern][entry] = common + crossing.LogWeight(row, q)
		}
	}
	for _, logWeights := range logs {
		largest, weights := slices.Max(logWeights), make([]T, d.lineLength)
		for entry, logWeight := range logWeights {
			weights[entry] = T(math.Exp(logWeight - max(largest, -math.MaxFloat64)))
		}
		t.weights, t.logScales = append(t.weights, weights), append(t.logScales, largest)
	}
}

func (d *diagonal[T]) apply(dst, src []T, gain float64) {
	lines := d.length / d.lineLength
	d.each(lines, taskCount(lines), func(worker, _, line int) {
		var spelled [64]int
		set, q, row := d.sets[worker], d.rows.Symbols, spelled[:d.rows.Sites]
		d.rows.Spell(row, int64(line*d.lineLength))
		offset := line * d.lineLength
		if d.grouped == nil {
			offset = d.offset(line)
		}
		output, input, logFactor := dst[offset:][:d.lineLength], src[offset:], d.above.LogWeight(row, q)
		for pair := range slices.Chunk(d.tables, 2) {
			factors := [2][]T{d.ones, d.ones}
			for i := range pair {
				pattern := pair[i].key.Pattern(row, q)
				factors[i], logFactor = pair[i].weights[pattern], logFactor+pair[i].logScales[pattern]
			}
			set.Multiply(output, input, factors[0], factors[1])
			input = output
		}
		set.Scale(output, T(gain*math.Exp(logFactor)))
	})
}
