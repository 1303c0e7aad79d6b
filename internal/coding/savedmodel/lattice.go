package savedmodel

import (
	"encoding/json"
	"math"
	"slices"
	"strings"

	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

const (
	// MaxSymbols bounds the alphabet.
	MaxSymbols = 16
	// MaxEntries bounds the table of the full context.
	MaxEntries = 1 << 20
	// Outside stands for a neighbour beyond the edge of a field or of a context.
	Outside = -1
)

// Lattice is the model that was solved.
type Lattice struct {
	// Kind is custom, or the name of a built-in model.
	Kind string `json:"kind"`
	// Parameters are jh, jv, j2 and mu for ising, activity for hard-squares, and j for potts.
	Parameters map[string]float64 `json:"parameters,omitempty"`
	// Name and SymbolNames are those of a custom model, if it has them.
	Name        string   `json:"name,omitempty"`
	SymbolNames []string `json:"symbols,omitempty"`
	// Width is 0 for the plane.
	Width  int     `json:"width"`
	Cyclic bool    `json:"cyclic"`
	Beta   float64 `json:"beta"`
	// Values is what the magnetization averages.
	Values []float64 `json:"values"`
	Site   Energies  `json:"site"`
	// Horizontal is by the left symbol and then the right, and Vertical is symmetric.
	Horizontal []Energies `json:"horizontal"`
	Vertical   []Energies `json:"vertical"`
	// Second is for sites two apart in a row, and forbids nothing. Most models have none.
	Second []Energies `json:"second,omitempty"`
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

// NewLattice takes the energies of a two-dimensional strip.
func NewLattice(strip model.Strip) Lattice {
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
	}
	for _, name := range strip.SymbolNames { // JSON would change invalid text, and the checksum with it
		l.SymbolNames = append(l.SymbolNames, strings.ToValidUTF8(name, "?"))
	}
	if strip.Plane {
		l.Width = 0
	}
	if len(strip.Bonds) > 1 {
		l.Second = table(strip.Bonds[1].Energy)
	}
	return l
}

// Symbols is the size of the alphabet.
func (l *Lattice) Symbols() int { return len(l.Site) }

// Energy is what a symbol adds to a field, given its neighbours, either of which may be Outside.
// It leaves out Second.
func (l *Lattice) Energy(left, above, symbol int) float64 {
	energy := l.Site[symbol]
	if left != Outside {
		energy += l.Horizontal[left][symbol]
	}
	if above != Outside {
		energy += l.Vertical[above][symbol]
	}
	return energy
}

// Allowed reports whether a symbol may follow its neighbours, either of which may be Outside.
func (l *Lattice) Allowed(left, above, symbol int) bool {
	return !forbids(l.Energy(left, above, symbol))
}

// Following lists the symbols that are allowed after the neighbours, in rising order.
func (l *Lattice) Following(left, above int) (symbols []int) {
	for symbol := range l.Symbols() {
		if l.Allowed(left, above, symbol) {
			symbols = append(symbols, symbol)
		}
	}
	return symbols
}

// CheckScan refuses a context that is too large to store, and one with which a scan could make a
// forbidden pair or reach a site where no symbol is allowed.
func (l *Lattice) CheckScan(before, after int) error {
	if entries := math.Pow(float64(l.Symbols()), float64(before)+float64(after)+1); before < 0 || after < 0 || entries > MaxEntries {
		return refusal.Errorf("a context of %d + %d sites makes a table of %.0f entries, and a saved model holds at most %d: lower --before or --after",
			before, after, entries, MaxEntries)
	}
	usable := l.Following(Outside, Outside)
	if len(usable) == 0 {
		return refusal.Errorf("the model forbids every symbol: allow one")
	}
	for _, corner := range usable {
		rights, belows := l.Following(corner, Outside), l.Following(Outside, corner)
		switch {
		case before == 0 && len(rights) < len(usable):
			return refusal.Errorf("a scan with no context before a site would make pairs that the model forbids in a row: use --before 1 or more")
		case after == 0 && len(belows) < len(usable):
			return refusal.Errorf("a scan with no context in the previous row would make pairs that the model forbids between rows: use --after 1 or more")
		case len(rights) == 0 || len(belows) == 0:
			return refusal.Errorf("a scan could reach a dead end, since nothing may stand to the right of symbol %d, or nothing below it: forbid that symbol, or fewer pairs", corner)
		}
		for _, above := range rights {
			for _, left := range belows {
				if len(l.Following(left, above)) == 0 {
					return refusal.Errorf("a scan could reach a dead end, since nothing may stand to the right of symbol %d and below symbol %d: forbid fewer pairs", left, above)
				}
			}
		}
	}
	return nil
}
