package sampler

import (
	"encoding/binary"
	"math/bits"

	"github.com/merw-bench/merw/internal/coding/field"
)

// BlockSites is the columns that two words of Spins hold.
const BlockSites = 128

// Spins is a field of the Ising ferromagnet without a field, at a bit a site, so that Metropolis
// updates 64 sites at once. A row is the words of its even columns and then those of its odd ones.
type Spins struct {
	width, height int
	words         int // in half a row
	bits          []uint64
	// movable marks the columns that a sweep may change, and frame is the rows that it may not.
	movable []uint64
	frame   int
	// chances spells the probabilities of a flip with one opposite neighbour and with none: for
	// each binary place, a word of that digit.
	chances   [drawBits][2]uint64
	generator random
}

// NewTorus is a periodic square of equal spins at the coupling βJ. Its side is a multiple of BlockSites.
func NewTorus(side int, coupling float64, seed uint64) *Spins {
	return newSpins(side, side, 0, coupling, seed)
}

// NewFramed is a rectangle whose outermost sites no sweep changes.
func NewFramed(width, height int, coupling float64, seed uint64) *Spins {
	return newSpins(width, height, 1, coupling, seed)
}

func newSpins(width, height, frame int, coupling float64, seed uint64) *Spins {
	s := &Spins{width: width, height: height, words: (width + BlockSites - 1) / BlockSites, frame: frame, generator: newRandom(seed, sweepStream)}
	s.bits, s.movable = make([]uint64, 2*s.words*height), s.columns(frame)
	for i, cost := range [2]float64{4 * coupling, 8 * coupling} {
		chance := min(threshold(boltzmann(cost)), certain-1)
		for place := range s.chances {
			s.chances[place][i] = -uint64(chance >> (drawBits - 1 - place) & 1)
		}
	}
	return s
}

// columns is a row that marks all but a margin at each end.
func (s *Spins) columns(margin int) []uint64 {
	marks := make([]uint64, 2*s.words)
	for x := margin; x < s.width-margin; x++ {
		marks[x%2*s.words+x/BlockSites] |= 1 << (x / 2 % 64)
	}
	return marks
}

// half is the even or the odd columns of a row, which may be one beyond either end.
func (s *Spins) half(y, parity int) []uint64 {
	switch y {
	case -1:
		y = s.height - 1
	case s.height:
		y = 0
	}
	return s.bits[(2*y+parity)*s.words:][:s.words]
}

// Multiplying by spread moves bit i of a nibble to bit 16i, and by spread<<15 bit 16i to bit 60+i.
const (
	spread     = 1 | 1<<15 | 1<<30 | 1<<45
	everyOther = 0x0001000100010001
)

// Pack takes the symbols of a field of the same size.
func (s *Spins) Pack(f *field.Field) {
	for y := range s.height {
		for i := range s.words {
			var block [BlockSites]uint8
			copy(block[:], f.Row(y)[i*BlockSites:])
			var even, odd uint64
			for x := 0; x <= BlockSites-8; x += 8 {
				eight := binary.LittleEndian.Uint64(block[x:])
				even = even>>4 | (eight&everyOther)*(spread<<15)&(15<<60)
				odd = odd>>4 | (eight>>8&everyOther)*(spread<<15)&(15<<60)
			}
			s.half(y, 0)[i], s.half(y, 1)[i] = even, odd
		}
	}
}

// Unpack is the reverse of Pack.
func (s *Spins) Unpack(f *field.Field) {
	for y := range s.height {
		for i := range s.words {
			var block [BlockSites]uint8
			even, odd := s.half(y, 0)[i], s.half(y, 1)[i]
			for x := 0; x <= BlockSites-8; x, even, odd = x+8, even>>4, odd>>4 {
				binary.LittleEndian.PutUint64(block[x:], (even&15)*spread&everyOther|((odd&15)*spread&everyOther)<<8)
			}
			copy(f.Row(y)[i*BlockSites:], block[:])
		}
	}
}

// beside is the neighbours in their own row of the sites in word i, other than those in other[i].
func beside(other []uint64, i, parity int) uint64 {
	if parity == 0 {
		previous := i - 1
		if i == 0 {
			previous = len(other) - 1
		}
		return other[i]<<1 | other[previous]>>63
	}
	next := i + 1
	if next == len(other) {
		next = 0
	}
	return other[i]>>1 | other[next]<<63
}

// Sweep offers a flip to the black sites of a chessboard, and then to the white ones.
func (s *Spins) Sweep() {
	for colour := range 2 {
		for y := s.frame; y < s.height-s.frame; y++ {
			parity := (y + colour) % 2
			own, other, movable := s.half(y, parity), s.half(y, 1-parity), s.movable[parity*s.words:]
			up, down := s.half(y-1, parity), s.half(y+1, parity)
			for i, spins := range own {
				a, b, c, d := spins^up[i], spins^down[i], spins^other[i], spins^beside(other, i, parity)
				free := a&b | c&d | (a|b)&(c|d) // two opposite neighbours or more
				own[i] ^= (free | s.accepted(a|b|c|d, ^free)) & movable[i]
			}
		}
	}
}

// accepted compares a draw for each open site with its chance, from the first binary place on.
// Half the sites are settled at each place, so about eight random words serve all 64.
func (s *Spins) accepted(oneOpposite, open uint64) (accepted uint64) {
	const surePlaces = 8 // a test before these would be a branch that cannot be predicted
	generator, differing := s.generator, uint64(0)
	for place := 0; place < surePlaces || open != 0 && place < drawBits; place++ {
		digits := s.chances[place][0]&oneOpposite | s.chances[place][1]&^oneOpposite
		generator, differing = generator.next()
		accepted |= open & differing & digits
		open &^= differing
	}
	s.generator = generator
	return accepted
}

// Correlation is the mean product of neighbouring spins, leaving out a margin on every side. Only a
// torus may have none.
func (s *Spins) Correlation(margin int) float64 {
	counted, opposite := s.movable, 0
	if margin != s.frame {
		counted = s.columns(margin)
	}
	for y := margin; y < s.height-margin; y++ {
		even, odd := s.half(y, 0), s.half(y, 1)
		evenAbove, oddAbove := s.half(y-1, 0), s.half(y-1, 1)
		for i := range even {
			evens, odds := counted[i], counted[s.words+i]
			opposite += bits.OnesCount64((even[i]^evenAbove[i])&evens) + bits.OnesCount64((even[i]^beside(odd, i, 0))&evens) +
				bits.OnesCount64((odd[i]^oddAbove[i])&odds) + bits.OnesCount64((odd[i]^even[i])&odds)
		}
	}
	return 1 - float64(opposite)/float64((s.width-2*margin)*(s.height-2*margin))
}
