// Package savedmodel is the scanning model as a file: all that is needed to draw or code a field
// line by line. Every number that it hands out is stored, and so is the same on every platform.
package savedmodel

import (
	"crypto/sha256"
	"encoding/hex"
)

// Model is a scanning model with the lattice model that it came from. Do not change one.
type Model struct {
	Lattice
	// Before and After size the full context of a site: so many sites to its left, and so many in
	// the row above, from the one over it rightwards.
	Before, After int
	Solved        Solved

	tables   [][]float64 // by before·(After+1) + after
	identity Identity
}

// Solved is what the strip gave, per site. Entropy is in bits.
type Solved struct {
	Energy        float64 `json:"energy"`
	Entropy       float64 `json:"entropy"`
	Magnetization float64 `json:"magnetization"`
}

// Identity is a hash of a model's content, whatever the layout or encoding of its file.
type Identity [sha256.Size]byte

func (id Identity) String() string { return hex.EncodeToString(id[:]) }

// Identity tells this model from every other.
func (m *Model) Identity() Identity { return m.identity }

// Table holds Pr(symbol | context) at context·Symbols + symbol, for a context of before ≤ Before
// and after ≤ After sites. [Model.Context] gives the context's number.
//
// Every context has a distribution. A symbol that would make a forbidden pair has probability 0,
// and an allowed one may have too. A scan that picks any allowed symbol never finds none allowed.
func (m *Model) Table(before, after int) []float64 { return m.tables[before*(m.After+1)+after] }

// Context numbers a context: its symbols are digits, the first of left the most significant and
// the last of above the least. At column x, left is row[x-before:x] and above is previous[x:x+after].
func (m *Model) Context(left, above []uint8) (context int) {
	for _, sites := range [2][]uint8{left, above} {
		for _, symbol := range sites {
			context = context*m.Symbols() + int(symbol)
		}
	}
	return context
}

// Probabilities is the distribution of row[column], given the sites to its left and the previous
// row, which is nil for the first. It is the plain form of what a fast loop does with Table.
func (m *Model) Probabilities(previous, row []uint8, column int) []float64 {
	left, above := row[max(0, column-m.Before):column], previous
	if len(previous) > 0 {
		above = previous[column:min(column+m.After, len(row))]
	}
	return m.Table(len(left), len(above))[m.Context(left, above)*m.Symbols():][:m.Symbols()]
}

// Nearest is the symbols of a context that touch the site. Each is Outside if the context lacks it.
func (m *Model) Nearest(before, after, context int) (left, above int) {
	left, above = Outside, Outside
	for range after {
		above, context = context%m.Symbols(), context/m.Symbols()
	}
	if before > 0 {
		left = context % m.Symbols()
	}
	return left, above
}
