package coder

import (
	"crypto/sha256"
	"encoding/binary"
	"slices"
)

// Plain bits need no probabilities, so a header can be read with the wrong model, and no state, so the
// end of a field can be read backwards. A site where two or more symbols are allowed holds one bit,
// as the first or the second of them. Other sites hold none.

// mask keeps runs of equal bits from showing as lines.
func mask(site int) uint8 {
	return sha256.Sum256(binary.BigEndian.AppendUint64(nil, uint64(site)))[0] & 1
}

// bitsOf has the top bit of each byte first.
func bitsOf(content []byte) (bits []uint8) {
	for i := range 8 * len(content) {
		bits = append(bits, content[i/8]>>(7-i%8)&1)
	}
	return bits
}

// plainWriter writes its bits, and then zeros.
type plainWriter struct {
	bits    []uint8
	written int
}

func (w *plainWriter) done() bool { return w.written == len(w.bits) }

func (w *plainWriter) symbol(site int, allowed []int) uint8 {
	if len(allowed) == 1 {
		return uint8(allowed[0])
	}
	if w.done() {
		return uint8(allowed[mask(site)])
	}
	w.written++
	return uint8(allowed[w.bits[w.written-1]^mask(site)])
}

// plainReader walks over a field by steps of 1 or -1.
type plainReader struct {
	coder      *Coder
	scan       scan
	site, step int // site is the next to look at
}

// bit is not ok at the end of the field, or at a symbol that no plainWriter chose.
func (r *plainReader) bit() (bit uint8, ok bool) {
	for f := r.scan; r.site >= 0 && r.site < len(f.Symbols); {
		site := r.site
		r.site += r.step
		allowed := r.coder.allowed(f.Place(site%f.Width, site/f.Width))
		if choice := slices.Index(allowed, int(f.Symbols[site])); choice != 0 || len(allowed) > 1 {
			return uint8(choice) ^ mask(site), choice == 0 || choice == 1
		}
	}
	return 0, false
}

// bytes gives so many bytes as they were written, or nil.
func (r *plainReader) bytes(count int) []byte {
	content := make([]byte, count)
	for i := range 8 * count {
		bit, ok := r.bit()
		if !ok {
			return nil
		}
		if r.step < 0 {
			i = 8*count - 1 - i
		}
		content[i/8] |= bit << (7 - i%8)
	}
	return content
}
