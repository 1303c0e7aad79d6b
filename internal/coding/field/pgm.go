package field

import (
	"fmt"
	"math"
	"slices"
)

// greyRows reads the rest of a PGM file. Its levels are those of a PNG, but with two symbols any two will do.
func (t pbmText) greyRows(f *Field, plain bool) error {
	white, err := t.number("the white level in its header", math.MaxUint16)
	if err != nil {
		return err
	}
	var levels, firstSites []int
	refuse := func(site, level int) error {
		return fmt.Errorf("%s has the grey %d of %d, %w: for %d states use the levels %v of 255",
			f.Position(site%f.Width, site/f.Width), level, white, ErrAlphabet, f.States, greys[:f.States])
	}
	for site := range f.Width * f.Height {
		level, err := t.level(white, plain)
		if err != nil {
			return err
		}
		index := slices.Index(levels, level)
		if index < 0 {
			if index = len(levels); index == f.States || level > white || white == 0 {
				return refuse(site, level)
			}
			levels, firstSites = append(levels, level), append(firstSites, site)
		}
		f.Symbols = append(f.Symbols, uint8(index))
	}
	var symbols [MaxStates]uint8
	for i, level := range levels {
		switch symbols[i] = symbolOfGrey[level*255/white]; {
		case f.States == 2 && len(levels) == 2:
			symbols[i] = uint8(slices.Index([]int{slices.Max(levels), slices.Min(levels)}, level))
		case level*255%white != 0 || int(symbols[i]) >= f.States:
			return refuse(firstSites[i], level)
		}
	}
	f.relabel(symbols)
	return nil
}

func (t pbmText) level(white int, plain bool) (int, error) {
	if plain {
		return t.number("a grey level", white)
	}
	first, err := t.ReadByte()
	if white <= math.MaxUint8 || err != nil {
		return int(first), err
	}
	second, err := t.ReadByte()
	return int(first)<<8 | int(second), err
}
