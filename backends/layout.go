package backends

import "math"

// Basis is the rows that vectors are indexed by, with what a backend may use to store fewer of them.
// A row is a number in base Symbols, with site 0 as the lowest digit.
type Basis struct {
	Sites, Symbols int
	// Forbidden, by the left symbol and then the right, marks neighbours that no row of any weight
	// has. It is nil if there are none.
	Forbidden [][]bool
	// FlipSymmetric promises that there are two symbols, and that exchanging them at every site changes
	// no vector and no operator.
	FlipSymmetric bool
}

// EveryRow is the layout in which an entry's index is its row.
func (b Basis) EveryRow() Layout { return Layout{Sites: b.Sites, Symbols: b.Symbols} }

// Words lists the runs of so many sites that have no forbidden neighbours, ascending. It is nil if there
// are more than limit, here or for fewer sites.
func (b Basis) Words(sites, limit int) []int64 {
	words, unit := []int64{0}, int64(1)
	for site := range sites {
		longer := []int64{}
		for last := range b.Symbols {
			for _, word := range words {
				if site == 0 || b.Forbidden == nil || !b.Forbidden[word*int64(b.Symbols)/unit][last] {
					longer = append(longer, int64(last)*unit+word)
				}
			}
			if len(longer) > limit || unit > math.MaxInt64/2/int64(b.Symbols) {
				return nil
			}
		}
		words, unit = longer, unit*int64(b.Symbols)
	}
	return words
}

// Layout says which rows a vector stores. They ascend with the index.
type Layout struct {
	Sites, Symbols int
	// FlipReduced keeps the rows whose last site is 0. The others are their mirror images, and are left
	// out of dot products too. Such a space must be a [PairCounter].
	FlipReduced bool
	// Groups, if there are any, cut a row into runs of sites, lowest first. A vector has an entry for
	// each combination of their words.
	Groups []Group
}

// Group is a run of sites with the words that are stored of it, ascending.
type Group struct {
	Sites int
	Words []int64
}

// Length is the number of entries in a vector. It stops growing far beyond any memory.
func (l Layout) Length() int64 {
	length := math.Pow(float64(l.Symbols), float64(l.Sites))
	if l.Groups != nil {
		length = 1
	}
	for _, g := range l.Groups {
		length *= float64(len(g.Words))
	}
	if l.FlipReduced {
		length /= 2
	}
	return int64(min(length, 1<<52))
}

// Spell sets the symbol at each site to that of the row which an entry stands for.
func (l Layout) Spell(row []int, index int64) {
	spell := func(row []int, word int64) {
		for site := range row {
			row[site], word = int(word%int64(l.Symbols)), word/int64(l.Symbols)
		}
	}
	if l.Groups == nil {
		spell(row, index)
	}
	for _, g := range l.Groups {
		spell(row[:g.Sites], g.Words[index%int64(len(g.Words))])
		row, index = row[g.Sites:], index/int64(len(g.Words))
	}
}

// Row is the row that an entry stands for, if an int64 can hold it.
func (l Layout) Row(index int64) (row int64) {
	if l.Groups == nil {
		return index
	}
	unit := int64(1)
	for _, g := range l.Groups {
		row, index = row+unit*g.Words[index%int64(len(g.Words))], index/int64(len(g.Words))
		unit *= power(l.Symbols, g.Sites)
	}
	return row
}

func power(symbols, sites int) int64 {
	words := int64(1)
	for range sites {
		words *= int64(symbols)
	}
	return words
}
