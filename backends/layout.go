package backends

import (
	"math"
	"slices"
)

// Basis is the rows that vectors are indexed by, with what a backend may use to store fewer of them.
// A row is a number in base Symbols, with site 0 as the lowest digit.
type Basis struct {
	Sites, Symbols int
	// Forbidden, by the left symbol and then the right, marks neighbours that no row of any weight
	// has. It is nil if there are none.
	Forbidden [][]bool
	// FlipSymmetric promises that the flip changes no vector and no operator. It takes every site to its next
	// symbol, and the last to the first. Unless there are Links, there are two symbols.
	FlipSymmetric bool
	// Links, if there are any, go to a [Linker]. Every Kronecker product has links on these cells or on those of the
	// transpose, with any weights. There are then no Sublattices.
	Links []Link
	// Sublattices, if set, promises that their group changes no vector and no operator. All sites have
	// the same matrix. The gates that lie within one half are symmetric, and in range, on their own.
	Sublattices *Sublattices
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

// Layout says which rows a vector stores. Unless it has Sublattices, they ascend with the index.
type Layout struct {
	Sites, Symbols int
	// FlipReduced keeps the rows whose last site is 0. The others are their images under the flip, and are left
	// out of dot products too. Such a space must be a [PairCounter], or with links a [JointCounter].
	FlipReduced bool
	// Groups, if there are any, cut a row into runs of sites, lowest first. A vector has an entry for
	// each combination of their words.
	Groups []Group
	// Sublattices, if set, keeps an entry for each orbit R of the second half, orbit C of the first, and
	// symmetry g. Its row has the least word of R, and g applied to that of C. The index goes by R/Tile,
	// C/Tile, R%Tile, g and C%Tile, slowest first. Entries past the last orbit are 0.
	//
	// An entry is the value at its row times Scale, so that dot products are those over all rows. Such a
	// space must be a [PairCounter].
	Sublattices *Sublattices
	Tile        int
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
		length /= float64(l.Symbols)
	}
	if l.Sublattices != nil {
		length = float64(l.Tiles(0)) * float64(l.Tiles(1)) * float64(l.Tile*l.Tile*len(l.Sublattices.group))
	}
	return int64(min(length, 1<<52))
}

// UsesFlip reports whether there are two symbols, and a row shares its entry with its mirror image.
func (l Layout) UsesFlip() bool {
	return l.FlipReduced || l.Symbols == 2 && l.Sublattices != nil && len(l.Sublattices.Relabellings()) > 1
}

// Tiles is the number of runs of Tile orbits that a half of the Sublattices takes.
func (l Layout) Tiles(half int) int { return (l.Sublattices.orbitCounts[half] + l.Tile - 1) / l.Tile }

// Index is that of an entry which stands for the row with these words in the Sublattices.
func (l Layout) Index(words [2]int) int64 {
	s, tile := l.Sublattices, int64(l.Tile)
	order, orbits := int32(len(s.group)), s.orbits()
	first, second := orbits[0].Places[words[0]], orbits[1].Places[words[1]]
	c, r, g := int64(first/order), int64(second/order), int64(s.quotients()[second%order*order+first%order])
	return (((r/tile*int64(l.Tiles(0))+c/tile)*tile+r%tile)*int64(order)+g)*tile + c%tile
}

// entry is the orbits C and R and the symmetry of an index, unless it only fills a tile.
func (l Layout) entry(index int64) (orbits [2]int, symmetry int, used bool) {
	next := func(base int) (digit int) {
		digit, index = int(index%int64(base)), index/int64(base)
		return digit
	}
	s := l.Sublattices
	orbits[0], symmetry, orbits[1] = next(l.Tile), next(len(s.group)), next(l.Tile)
	orbits[0] += next(l.Tiles(0)) * l.Tile
	orbits[1] += int(index) * l.Tile
	return orbits, symmetry, orbits[0] < s.orbitCounts[0] && orbits[1] < s.orbitCounts[1]
}

// Scale is an entry over the value at its row. It is 1 unless there are Sublattices.
func (l Layout) Scale(index int64) float64 {
	s := l.Sublattices
	if s == nil {
		return 1
	}
	orbits, _, used := l.entry(index)
	if !used {
		return 0
	}
	return math.Sqrt(float64(len(s.group)) / float64(s.Orbits(0).Repeats[orbits[0]]*s.Orbits(1).Repeats[orbits[1]]))
}

func spell(symbols []int, word int64, base int) {
	for site := range symbols {
		symbols[site], word = int(word%int64(base)), word/int64(base)
	}
}

// Spell sets the symbol at each site to that of the row which an entry stands for.
func (l Layout) Spell(row []int, index int64) {
	if s := l.Sublattices; s != nil {
		clear(row)
		orbits, symmetry, used := l.entry(index)
		for half := 0; used && half < 2; half, symmetry = half+1, 0 {
			word := s.Orbits(half).Images[orbits[half]*len(s.group)+symmetry]
			for _, site := range s.sites[half] {
				row[site], word = int(word%int32(l.Symbols)), word/int32(l.Symbols)
			}
		}
	} else if l.Groups == nil {
		spell(row, index, l.Symbols)
	}
	for _, g := range l.Groups {
		spell(row[:g.Sites], g.Words[index%int64(len(g.Words))], l.Symbols)
		row, index = row[g.Sites:], index/int64(len(g.Words))
	}
}

// Row is the row that an entry stands for, if an int64 can hold it.
func (l Layout) Row(index int64) (row int64) {
	if l.Sublattices != nil {
		symbols := make([]int, l.Sites)
		l.Spell(symbols, index)
		for _, symbol := range slices.Backward(symbols) {
			row = row*int64(l.Symbols) + int64(symbol)
		}
		return row
	}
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
