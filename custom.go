package merw

import (
	"cmp"
	"math"
	"slices"

	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

const (
	maxSymbols = 16
	maxShapes  = 512
)

// Custom is a strip with an alphabet of 2 to 16 symbols, given by its energies. An energy of +Inf
// forbids a symbol or a pair.
type Custom struct {
	Width int    `json:"width"`
	Name  string `json:"name"`
	// Symbols names the symbols for display. It may be left out.
	Symbols []string `json:"symbols"`
	// Values is what the magnetization averages. The default numbers the symbols from 0.
	Values []float64 `json:"-"`
	// Site is the energy of each symbol.
	Site []float64 `json:"-"`
	// Horizontal[left][right] is the energy of neighbours in a row.
	Horizontal [][]float64 `json:"-"`
	// Vertical[earlier][later] is the energy of neighbours in successive rows.
	Vertical [][]float64 `json:"-"`
	// Diagonal[a][b] joins a at site i to b at site i+1 of the next row, and Antidiagonal[a][b] joins a at
	// site i+1 to b at site i of the next row. They may be left out.
	Diagonal     [][]float64 `json:"-"`
	Antidiagonal [][]float64 `json:"-"`
	// Forbidden lists at most 512 shapes of up to 3 × 3 sites that occur nowhere, written as the patterns of [Questions].
	Forbidden []string `json:"-"`
	// Parameters are the named numbers that the energies were made from. They only label results.
	Parameters map[string]float64 `json:"parameters,omitempty"`
	Beta       float64            `json:"beta"`
	Boundary   Boundary           `json:"boundary"`
}

func (m Custom) describe() (model.Strip, error) {
	if m.Width == Infinite {
		for _, m.Width = range []int{planeSample, 6, 5, 7} { // a rule may force a period that only some widths hold
			if strip, err := m.describe(); err == nil {
				return asPlane(strip, nil)
			}
		}
		m.Width = planeSample
		return asPlane(m.describe())
	}
	if m.Values == nil {
		for symbol := range m.Site {
			m.Values = append(m.Values, float64(symbol))
		}
	}
	if err := cmp.Or(check(m.Width, m.Boundary, number{"beta", m.Beta}), m.checkTables()); err != nil {
		return model.Strip{}, err
	}
	narrower := m
	narrower.Width -= 2
	strip := model.Strip{
		Kind: "custom", Name: m.Name, SymbolNames: m.Symbols, Parameters: map[string]float64{}, Narrower: narrower.describe,
		Width: m.Width, Mid: model.Middle(m.Width), Beta: m.Beta, Cyclic: m.Boundary != Open,
		Values: m.Values, Site: m.Site, Vertical: m.Vertical, Diagonal: unlessZero(m.Diagonal), Antidiagonal: unlessZero(m.Antidiagonal),
		Bonds: []model.Bond{{Energy: m.Horizontal, Pairs: model.Chain(m.Width, 1, m.Boundary != Open)}},
	}
	if len(m.Forbidden) > maxShapes {
		return strip, refusal.Errorf("the model forbids %d shapes: use at most %d, and join shapes by choices such as [01]", len(m.Forbidden), maxShapes)
	}
	for _, text := range m.Forbidden {
		shape, err := model.ParseForbidden(text, strip.PatternLetters())
		if err != nil {
			return strip, err
		}
		strip = strip.Forbid(shape)
	}
	strip.Triangular = strip.HasThreeEqualBonds()
	if strip.Forbids() && (strip.Linked() && strip.AllowsNothing() || !strip.Linked() && math.IsInf(strip.LogLargestEntry(), -1)) {
		return strip, refusal.Errorf("the model has no allowed configuration at width %d, since its rows cannot go on for ever: "+
			"forbid less, or try another width or boundary", m.Width)
	}
	return strip, nil
}

func (m Custom) checkTables() error {
	q := len(m.Site)
	if q < 2 || q > maxSymbols {
		return refusal.Errorf("the model has %d symbols: use 2 to %d", q, maxSymbols)
	}
	rows := slices.Concat(m.Horizontal, m.Vertical, m.Diagonal, m.Antidiagonal, [][]float64{m.Site, m.Values})
	if len(m.Horizontal) != q || len(m.Vertical) != q || m.Diagonal != nil && len(m.Diagonal) != q || m.Antidiagonal != nil && len(m.Antidiagonal) != q ||
		m.Symbols != nil && len(m.Symbols) != q ||
		slices.ContainsFunc(rows, func(row []float64) bool { return len(row) != q }) {
		return refusal.Errorf("the model has %d site energies: give every list that length, and each table %d × %d entries", q, q, q)
	}
	for i, value := range slices.Concat(rows...) {
		isEnergy := i < (len(rows)-1)*q
		if !(math.Abs(value) <= 1e100) && (!isEnergy || !math.IsInf(value, 1)) {
			return refusal.Errorf("the model holds the number %v: use numbers up to 1e100 in size, or +Inf for a forbidding energy", value)
		}
	}
	return nil
}

// unlessZero is nil for a table without effect, which would only slow the product.
func unlessZero(table [][]float64) [][]float64 {
	if slices.ContainsFunc(slices.Concat(table...), func(energy float64) bool { return energy != 0 }) {
		return table
	}
	return nil
}
