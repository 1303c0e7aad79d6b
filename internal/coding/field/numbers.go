package field

import (
	"fmt"
	"math"
	"slices"
)

// palette reads the numbers of an array or a text. Whether they are the symbols or their values is known only
// at the end, so each site first gets the place of its number among those seen.
type palette struct {
	*Input
	seen []float64
	// small is the place of each whole number of one byte plus one, and spares a search.
	small [256]uint8
	// notSymbols and notValues are set once a number has ruled out that reading.
	notSymbols, notValues bool
}

func (in *Input) newPalette() *palette {
	return &palette{Input: in, notSymbols: in.ByValue, notValues: in.Values == nil}
}

// symbol is negative if the number is none.
func (p *palette) symbol(number float64) int {
	if number >= 0 && number < float64(p.States) && number == math.Trunc(number) {
		return int(number)
	}
	return -1
}

// valued is negative if no symbol has the value, even rounded to float32.
func (p *palette) valued(number float64) int {
	if symbol := slices.Index(p.Values, number); symbol >= 0 {
		return symbol
	}
	return slices.IndexFunc(p.Values, func(value float64) bool { return float64(float32(value)) == number })
}

// place is not ok if no reading is left.
func (p *palette) place(number float64) (place uint8, ok bool) {
	whole := int8(number)
	if float64(whole) == number && p.small[uint8(whole)] > 0 {
		return p.small[uint8(whole)] - 1, true
	}
	if place := slices.Index(p.seen, number); place >= 0 {
		return uint8(place), true
	}
	p.notSymbols, p.notValues = p.notSymbols || p.symbol(number) < 0, p.notValues || p.valued(number) < 0
	if p.seen = append(p.seen, number); float64(whole) == number {
		p.small[uint8(whole)] = uint8(len(p.seen))
	}
	return uint8(len(p.seen) - 1), (!p.notSymbols || !p.notValues) && len(p.seen) <= MaxStates
}

func (p *palette) refuse(position string, number any) error {
	remedy := fmt.Sprintf("the symbols 0 to %d", p.States-1)
	if p.ByValue {
		remedy = fmt.Sprintf("the values %v", p.Values)
	} else if p.Values != nil && !p.agree(p.Values) {
		remedy = fmt.Sprintf("either %s or the values %v", remedy, p.Values)
	}
	return fmt.Errorf("%s holds %v, %w: use %s", position, number, ErrAlphabet, remedy)
}

// agree reports whether both readings make the same symbols of the numbers.
func (p *palette) agree(numbers []float64) bool {
	return !slices.ContainsFunc(numbers, func(number float64) bool { return p.symbol(number) != p.valued(number) })
}

// resolve turns places into symbols. The numbers are those themselves wherever they can be.
func (p *palette) resolve(f *Field) {
	read := p.symbol
	if f.ByValue = p.notSymbols; f.ByValue {
		read = p.valued
	} else if !p.notValues && !p.agree(p.seen) && p.Ambiguous != nil {
		p.Ambiguous()
	}
	var symbols [MaxStates]uint8
	for place, number := range p.seen {
		symbols[place] = uint8(read(number))
	}
	f.relabel(symbols)
}

func (f *Field) relabel(symbols [MaxStates]uint8) {
	for site, old := range f.Symbols {
		f.Symbols[site] = symbols[old%MaxStates]
	}
}
