package sat

import (
	"math/bits"
	"slices"
)

// parity is an XOR clause: it allows the rows in which the number of these variables that are true is odd, or else even.
type parity struct {
	variables uint64
	odd       bool
}

// newParities leaves, by Gaussian elimination, at most one that begins with each variable. Those that begin
// highest come first, since they rule out whole pages.
func newParities(clauses [][]int8, bitOf *[MaxVariables + 1]int) []parity {
	var byFirst [MaxVariables]parity
	for _, clause := range clauses {
		p := parity{odd: true}
		for _, literal := range clause {
			p = parity{p.variables ^ 1<<bitOf[max(literal, -literal)], p.odd != (literal < 0)}
		}
		for p.variables != 0 {
			known := &byFirst[bits.TrailingZeros64(p.variables)]
			if known.variables == 0 {
				*known = p
			}
			p = parity{p.variables ^ known.variables, p.odd != known.odd}
		}
		if p.odd {
			return []parity{p} // which nothing satisfies
		}
	}
	slices.Reverse(byFirst[:])
	return slices.DeleteFunc(byFirst[:], func(p parity) bool { return p.variables == 0 })
}

// apply clears the rows that break it from the words with these numbers. It may give up, and return false, if that is all of them.
func (p parity) apply(words []uint64, first uint64) bool {
	var allowed uint64 // in a word whose number adds an even count
	for variable, rows := range isTrue {
		allowed ^= rows * (p.variables >> variable & 1)
	}
	if !p.odd {
		allowed = ^allowed
	}
	for i := range words {
		rows := allowed ^ -uint64(bits.OnesCount64((first+uint64(i))&(p.variables>>wordBits))&1)
		if rows == 0 && p.variables>>wordBits&uint64(len(words)-1) == 0 {
			return false
		}
		words[i] &= rows
	}
	return true
}
