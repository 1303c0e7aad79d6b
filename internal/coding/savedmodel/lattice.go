package savedmodel

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/merw-bench/merw/internal/model"
)

const (
	// MaxSymbols bounds the alphabet.
	MaxSymbols = 16
	// MaxEntries bounds the table of the full context.
	MaxEntries = 2 << maxOffsets
	maxOffsets = 19
	// maxPlaces bounds all tables together. Those of version 1 are always fewer.
	maxPlaces = 4 * MaxEntries
	// digits stand for the symbols in a shape.
	digits = "0123456789abcdef"
)

// Lattice is the model that was solved.
type Lattice struct {
	// Kind is custom, or the name of a built-in model.
	Kind string `json:"kind"`
	// Parameters are those of a built-in model, such as jh, jv, j2 and mu for ising.
	Parameters map[string]float64 `json:"parameters,omitempty"`
	// Name and SymbolNames are those of a custom model, if it has them.
	Name        string   `json:"name,omitempty"`
	SymbolNames []string `json:"symbols,omitempty"`
	// Width is 0 for the plane, and the shorter side of a bar.
	Width  int     `json:"width"`
	Cyclic bool    `json:"cyclic"`
	Beta   float64 `json:"beta"`
	// Values is what the magnetization averages.
	Values []float64 `json:"values"`
	Site   Energies  `json:"site"`
	// Horizontal is by the left symbol and then the right, and Vertical by the upper and then the lower.
	Horizontal []Energies `json:"horizontal"`
	Vertical   []Energies `json:"vertical"`
	// Second is for sites two apart in a row, and forbids nothing. Most models have none.
	Second []Energies `json:"second,omitempty"`

	// The rest takes version 2. Diagonal is by the upper left symbol and then the lower right, and
	// Antidiagonal by the upper right and then the lower left.
	Diagonal     []Energies `json:"diagonal,omitempty"`
	Antidiagonal []Energies `json:"antidiagonal,omitempty"`
	// Forbidden has shapes as patterns, with the symbols as their numbers.
	Forbidden []string `json:"forbidden,omitempty"`
	// Layers joins one layer of a volume to the next. Other models have none.
	Layers []Energies `json:"layers,omitempty"`
}

// Energies has an entry for each symbol. +Inf forbids, and is null in the file.
type Energies []float64

// MarshalJSON writes +Inf as null.
func (e Energies) MarshalJSON() ([]byte, error) {
	entries := make([]*float64, len(e))
	for i := range e {
		if !forbids(e[i]) {
			entries[i] = &e[i]
		}
	}
	return json.Marshal(entries)
}

// UnmarshalJSON reads null as +Inf.
func (e *Energies) UnmarshalJSON(text []byte) error {
	var entries []*float64
	err := json.Unmarshal(text, &entries)
	*e = slices.Repeat(Energies{math.Inf(1)}, len(entries))
	for i, entry := range entries {
		if entry != nil {
			(*e)[i] = *entry
		}
	}
	return err
}

func forbids(energy float64) bool { return math.IsInf(energy, 1) }

// newLattice takes the energies of a strip or a bar.
func newLattice(strip model.Strip) Lattice {
	table := func(rows [][]float64) (energies []Energies) {
		for _, row := range rows {
			energies = append(energies, row)
		}
		return energies
	}
	l := Lattice{
		Kind: strip.Kind, Parameters: strip.Parameters, Name: strings.ToValidUTF8(strip.Name, "?"),
		Width: strip.Width, Cyclic: strip.Cyclic, Beta: strip.Beta, Values: strip.Values,
		Site: strip.Site, Horizontal: table(strip.Bonds[0].Energy), Vertical: table(strip.Vertical),
		Diagonal: table(strip.Diagonal), Antidiagonal: table(strip.Antidiagonal),
	}
	for _, name := range strip.SymbolNames { // JSON would change invalid text, and the checksum with it
		l.SymbolNames = append(l.SymbolNames, strings.ToValidUTF8(name, "?"))
	}
	for _, shape := range strip.Shapes {
		l.Forbidden = append(l.Forbidden, spell(shape, digits))
	}
	if _, line := strip.Line(); line < strip.Width {
		l.Width, l.Vertical, l.Layers = line, table(strip.Bonds[1].Energy), l.Vertical
	} else if len(strip.Bonds) > 1 {
		l.Second = table(strip.Bonds[1].Energy)
	}
	if strip.Plane {
		l.Width = 0
	}
	return l
}

// Symbols is the size of the alphabet.
func (l *Lattice) Symbols() int { return len(l.Site) }

// Volume reports whether the lattice has three dimensions.
func (l *Lattice) Volume() bool { return len(l.Layers) > 0 }

// Plain reports whether the lattice has nothing but bonds along rows and columns.
func (l *Lattice) Plain() bool {
	return len(l.Diagonal)+len(l.Antidiagonal)+len(l.Forbidden)+len(l.Layers) == 0
}

// Numbers are what the symbols stand for in an array of spins: their names if those are numbers, or else
// Values. There are none if two symbols would have the same.
func (l *Lattice) Numbers() []float64 {
	var named []float64
	for _, name := range l.SymbolNames {
		if number, err := strconv.ParseFloat(name, 64); err == nil && math.Abs(number) <= math.MaxFloat64 {
			named = append(named, number)
		}
	}
	for _, numbers := range [][]float64{named, l.Values} {
		if len(slices.Compact(slices.Sorted(slices.Values(numbers)))) == l.Symbols() {
			return numbers
		}
	}
	return nil
}

func (l *Lattice) shapes() (shapes []model.Shape, err error) {
	for _, text := range l.Forbidden {
		shape, err := model.ParseForbidden(text, digits[:l.Symbols()])
		if err != nil {
			return nil, err
		}
		shapes = append(shapes, shape)
	}
	return shapes, nil
}

// Patterns is Forbidden as the model's own file would spell it.
func (l *Lattice) Patterns() (patterns []string) {
	shapes, _ := l.shapes() // they were checked
	for _, shape := range shapes {
		patterns = append(patterns, spell(shape, model.Strip{Site: l.Site, SymbolNames: l.SymbolNames}.PatternLetters()))
	}
	return patterns
}

func spell(shape model.Shape, alphabet string) string {
	rows, letters := make([]string, len(shape)), []rune(alphabet)
	for y, cells := range shape {
		for _, symbols := range cells {
			choice := ""
			for _, symbol := range symbols {
				choice += string(letters[symbol])
			}
			if len(symbols) > 1 {
				choice = "[" + choice + "]"
			}
			rows[y] += cmp.Or(choice, "?")
		}
	}
	return strings.Join(rows, "/")
}

// isotropic reports whether exchanging rows and columns changes nothing.
func (l *Lattice) isotropic() bool {
	same := func(a, b []Energies) bool { return slices.EqualFunc(a, b, slices.Equal) }
	shapes := func(byColumns bool) map[string]bool {
		set := map[string]bool{}
		for _, shape := range l.rule(byColumns).Shapes {
			slices.SortFunc(shape.Cells, func(a, b Cell) int { return cmp.Or(a.Offset.Y-b.Offset.Y, a.Offset.X-b.Offset.X) })
			set[fmt.Sprint(shape.Cells)] = true
		}
		return set
	}
	return len(l.Second) == 0 && same(l.Horizontal, l.Vertical) && same(l.Antidiagonal, transposed(l.Antidiagonal)) &&
		maps.Equal(shapes(false), shapes(true))
}
