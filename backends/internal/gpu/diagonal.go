package gpu

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/merw-bench/merw/backends"
)

const (
	// factorBits bounds the table of a factor, unless one gate needs more, so that a diagonal fits a GPU's first cache.
	factorBits  = 10
	maxGateBits = 24
	// maxLogWeight keeps the exponents of a whole diagonal within 64 bits.
	maxLogWeight = 1e15
)

// symbolBits is the field that a site has in a spelled row.
func symbolBits(symbols int) int { return bits.Len(uint(symbols - 1)) }

func checkDiagonal(run backends.Operator, symbols int) error {
	for _, gate := range run {
		if len(gate.Sites)*symbolBits(symbols) > maxGateBits {
			return fmt.Errorf("a diagonal on %d sites", len(gate.Sites))
		}
		if slices.Max(gate.Diagonal) > maxLogWeight {
			return errors.New("weights as large as these")
		}
	}
	return nil
}

// factor is some gates of a diagonal, which share a table.
type factor struct {
	sites uint64 // a bit for each
	gates backends.Operator
}

// factorize puts each gate in the factor to which it adds the fewest sites.
func factorize(run backends.Operator, symbols int) (factors []factor) {
	widestFirst := func(a, b backends.Gate) int { return cmp.Compare(len(b.Sites), len(a.Sites)) }
	for _, gate := range slices.SortedStableFunc(slices.Values(run), widestFirst) {
		var sites uint64
		for _, site := range gate.Sites {
			sites |= 1 << site
		}
		best, fewest := len(factors), math.MaxInt
		for i, f := range factors {
			added := bits.OnesCount64(sites &^ f.sites)
			if added < fewest && (added == 0 || bits.OnesCount64(sites|f.sites)*symbolBits(symbols) <= factorBits) {
				best, fewest = i, added
			}
		}
		if best == len(factors) {
			factors = append(factors, factor{})
		}
		factors[best] = factor{factors[best].sites | sites, append(factors[best].gates, gate)}
	}
	return factors
}

// factorEntry is the Factor of diagonal.h. A float32 takes the first half of the fraction.
type factorEntry struct {
	exponent int64
	fraction uint64
}

// appendFactor adds the runs of its sites, and then its table.
func (s *space) appendFactor(entries []factorEntry, f factor) []factorEntry {
	q, field := s.rows.Symbols, symbolBits(s.rows.Symbols)
	for rest, last := f.sites, false; !last; {
		high := bits.Len64(rest)
		low := bits.Len64(^rest & (1<<high - 1))
		rest &= 1<<low - 1
		run := low*field | (high-low)*field<<8
		if last = rest == 0; last {
			run |= 1 << 16
		}
		entries = append(entries, factorEntry{exponent: int64(run)})
	}
	row := make([]int, s.rows.Sites)
	for pattern := range 1 << (field * bits.OnesCount64(f.sites)) {
		isWord := true
		for rest := f.sites; rest != 0; rest, pattern = rest&(rest-1), pattern>>field {
			symbol := pattern & (1<<field - 1)
			row[bits.TrailingZeros64(rest)], isWord = symbol, isWord && symbol < q
		}
		var entry factorEntry
		if isWord {
			fraction, exponent := splitExp(f.gates.LogWeight(row, q))
			entry = factorEntry{exponent, s.real(fraction).Bits}
		}
		entries = append(entries, entry)
	}
	return entries
}

// splitExp is exp(x) as a fraction near 1, times 2 to a power.
func splitExp(x float64) (fraction float64, exponent int64) {
	const ln2, ln2Rest = math.Ln2, 2.3190468138462996e-17 // what float64 drops of it
	if x < -4*maxLogWeight {
		return 0, 0
	}
	whole := math.Round(x / ln2)
	return math.Exp(math.FMA(-whole, ln2, x) - whole*ln2Rest), int64(whole)
}

// diagonal returns the DIAGONAL of diagonal.h, for a run of gates and any gain.
func (s *space) diagonal(run backends.Operator) (arguments func(gain float64) []any) {
	factors := factorize(run, s.rows.Symbols)
	t := &table{entryBytes: 16, build: func() []byte {
		var entries []factorEntry
		for _, f := range factors {
			entries = s.appendFactor(entries, f)
		}
		return asBytes(entries)
	}}
	return func(gain float64) []any {
		fraction, exponent := math.Frexp(gain)
		return []any{s.place(t), len(factors), 2 * fraction, exponent - 1}
	}
}

// diagonalPass serves whole vectors.
func (s *space) diagonalPass(run backends.Operator) pass {
	diagonal := s.diagonal(run)
	return pass{queue: func(t trip) {
		s.launch("weigh", shareBlocks(t.length), t.dst, t.src, t.length, s.spellingArguments(), diagonal(t.gain))
	}}
}

// spelledSites is the lower half of a row, whose words are listed with their spellings. It is 0 if each index is its own.
func spelledSites(rows backends.Layout) int {
	if rows.Symbols == 1<<symbolBits(rows.Symbols) {
		return 0
	}
	return (rows.Sites + 1) / 2
}

// spellingArguments is the SPELLING of diagonal.h.
func (s *space) spellingArguments() []any {
	sites := spelledSites(s.rows)
	return []any{s.spellings, power(s.rows.Symbols, sites), sites * symbolBits(s.rows.Symbols)}
}

func spellingBytes(rows backends.Layout) int64 { return 8 * power(rows.Symbols, spelledSites(rows)) }

func (s *space) uploadSpellings() {
	var units []uint64
	for site := range spelledSites(s.rows) {
		units = append(units, 1<<(site*symbolBits(s.rows.Symbols)))
	}
	if units != nil {
		s.spellings = keep(s.session, digitSums(units, s.rows.Symbols))
	}
}

// digitSums lists, for each word in order, the sum of its digits times their units.
func digitSums[T uint32 | uint64](units []T, symbols int) []T {
	sums := make([]T, 1, power(symbols, len(units)))
	for _, unit := range units {
		lower := sums
		for symbol := 1; symbol < symbols; symbol++ {
			for _, sum := range lower {
				sums = append(sums, sum+T(symbol)*unit)
			}
		}
	}
	return sums
}
