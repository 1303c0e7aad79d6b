package field

import (
	"encoding/binary"
	"math"
	"slices"
)

// npyElement is the type of the numbers in an array.
type npyElement struct {
	kind      byte // b, i, u, f or c
	size      int
	bigEndian bool
}

// value is the number in one element, or NaN if that is not real. Integers too large to be exact are far
// outside any alphabet.
func (e npyElement) value(element []byte) float64 {
	if e.kind == 'c' {
		part := npyElement{'f', e.size / 2, e.bigEndian}
		if part.value(element[part.size:]) != 0 {
			return math.NaN()
		}
		return part.value(element[:part.size])
	}
	if e.bigEndian {
		slices.Reverse(element)
	}
	var bits uint64
	for i, b := range element[:min(e.size, 8)] {
		bits |= uint64(b) << (8 * i)
	}
	switch unused := 64 - 8*e.size; {
	case e.kind == 'b':
		return float64(min(bits, 1)) // NumPy takes any other byte for True, and Pillow's arrays hold 255
	case e.kind == 'u':
		return float64(bits)
	case e.kind == 'i':
		return float64(int64(bits<<unused) >> unused)
	case e.size == 2:
		return half(bits)
	case e.size == 4:
		return float64(math.Float32frombits(uint32(bits)))
	case e.size == 8:
		return math.Float64frombits(bits)
	}
	return longDouble(element)
}

// half reads IEEE's 16 bits. Infinities come out as numbers above all others.
func half(bits uint64) float64 {
	exponent, fraction := int(bits>>10&31), float64(bits&1023)
	if exponent > 0 {
		fraction += 1024
	}
	return math.Ldexp(fraction, max(exponent, 1)-25) * (1 - 2*float64(bits>>15))
}

// longDouble reads the 80 bits of x86, after which an element has only padding. Other processors store 128 bits under
// the same name. Their small numbers look like a padded 0, and come out as NaN.
func longDouble(element []byte) float64 {
	const one = 16383 // as an exponent of either kind
	fraction, top := binary.LittleEndian.Uint64(element), binary.LittleEndian.Uint16(element[8:])
	if other := int(binary.LittleEndian.Uint16(element[len(element)-2:]) & 0x7fff); fraction>>63 == 0 && other >= one-8 && other <= one+8 {
		return math.NaN()
	}
	return math.Ldexp(float64(fraction), int(top&0x7fff)-one-63) * (1 - 2*float64(top>>15))
}
