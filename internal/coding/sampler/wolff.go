package sampler

import (
	"encoding/binary"
	"math/bits"
)

// Wolff is the Ising ferromagnet on a periodic square, changed by flipping one cluster at a time.
type Wolff struct {
	side      uint32
	spins     []uint8
	queue     []uint32
	bond      uint32 // the threshold at which an equal neighbour joins the cluster
	generator random
}

// NewWolff starts from equal spins at the coupling βJ. The side is a power of two from 8.
func NewWolff(side int, coupling float64, seed uint64) *Wolff {
	return &Wolff{
		side: uint32(side), spins: make([]uint8, side*side), queue: make([]uint32, side*side+1),
		bond: threshold(1 - boltzmann(2*coupling)), generator: newRandom(seed, clusterStream),
	}
}

// Flip grows a cluster from a random site, flips it, and returns its size.
//
// Whether a neighbour joins cannot be predicted, so there is no branch on it: every neighbour is
// written to the end of the queue, which grows only if it joined.
func (w *Wolff) Flip() int {
	spins, queue, side, bond := w.spins, w.queue, w.side, w.bond
	column, all := side-1, uint32(len(spins)-1)
	generator, word := w.generator.next()
	queue[0] = uint32(word) & all
	spins[queue[0]] ^= 1
	flipped, size := spins[queue[0]], 1
	offer := func(site, draw uint32) {
		joins := (spins[site] ^ flipped) & uint8(below(draw, bond))
		spins[site] ^= joins
		queue[size] = site
		size += int(joins)
	}
	for next := 0; next < size; next++ {
		site := queue[next]
		generator, word = generator.next()
		offer(site&^column|(site+1)&column, uint32(word)>>1)
		offer(site&^column|(site-1)&column, uint32(word>>33))
		generator, word = generator.next()
		offer((site+side)&all, uint32(word)>>1)
		offer((site-side)&all, uint32(word>>33))
	}
	w.generator = generator
	return size
}

// Correlation is the mean product of neighbouring spins.
func (w *Wolff) Correlation() float64 {
	side, opposite := int(w.side), 0
	above := w.spins[len(w.spins)-side:]
	for first := 0; first < len(w.spins); first += side {
		row := w.spins[first:][:side]
		left := uint64(row[side-1])
		for x := 0; x < side; x += 8 {
			eight := binary.LittleEndian.Uint64(row[x:])
			opposite += bits.OnesCount64((eight^binary.LittleEndian.Uint64(above[x:]))<<1 | (eight ^ (eight<<8 | left)))
			left = eight >> 56
		}
		above = row
	}
	return 1 - float64(opposite)/float64(len(w.spins))
}
