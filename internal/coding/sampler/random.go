package sampler

import (
	"math"
	"math/bits"
)

// random is Wang Yi's wyrand generator. It is written out because the loops need it inlined and in a
// register, and because a seed must give the same field in every release.
type random uint64

// The uses of one seed, each with a stream of its own.
const (
	scanStream = iota
	sweepStream
	clusterStream
)

func newRandom(seed, stream uint64) random {
	_, start := random(seed).next()
	_, start = random(start + stream).next()
	return random(start)
}

// next returns the generator one step on, and 64 random bits.
func (r random) next() (random, uint64) {
	r += 0xa0761d6478bd642f
	high, low := bits.Mul64(uint64(r), uint64(r)^0xe7037ed1a0b428db)
	return r, high ^ low
}

// A draw is a uniform number of drawBits bits. An event happens if its draw is below its threshold,
// which for a certain event is one more than the largest draw.
const (
	drawBits = 31
	certain  = 1 << drawBits
)

func threshold(probability float64) uint32 { return uint32(min(probability, 1) * certain) }

// below is 1 if the draw is below the threshold and otherwise 0, without a branch.
func below(draw, threshold uint32) uint32 { return (draw - threshold) >> drawBits }

// newDraws has room for a draw at each site of a row, and an even length for fill.
func newDraws(sites int) []uint32 { return make([]uint32, sites+sites%2) }

func (r *random) fill(draws []uint32) {
	state, word := *r, uint64(0)
	for i := 1; i < len(draws); i += 2 {
		state, word = state.next()
		draws[i-1], draws[i] = uint32(word)>>1, uint32(word>>33)
	}
	*r = state
}

// boltzmann is exp(-x) for x ≥ 0, to 1e-12. Unlike math.Exp it gives the same bits on every
// platform: each conversion keeps a product from being fused with a sum.
func boltzmann(x float64) float64 {
	if !(x < 700) {
		return 0
	}
	halvings := math.Floor(x / math.Ln2)
	rest, sum := x-float64(halvings*math.Ln2), 1.0
	for term := 18.0; term > 0; term-- {
		sum = 1 - float64(rest*sum)/term
	}
	return math.Ldexp(sum, -int(halvings))
}
