// Package ans is a range coder of the asymmetric numeral system, in integers only.
//
// It is a stack: the decoder gives back first the symbol that was encoded last. Each direction undoes
// the other exactly, so any words can also be decoded into symbols, and recovered by encoding those.
package ans

import "slices"

const (
	// Precision is the bits of a probability.
	Precision = 31
	// Total is probability 1.
	Total = 1 << Precision
	// MinState is the least state between symbols. It is far above Total, which makes rounding cost
	// next to nothing.
	MinState = 1 << 48

	wordBits = 16
)

// Span is a symbol's share of the Total slots. A symbol of Size 0 cannot be coded.
type Span struct{ Start, Size uint32 }

// Quantize divides the slots by the probabilities, with at least one for each allowed symbol and none
// for the others. Scaling by a power of two and truncating is exact, so every platform agrees.
func Quantize(spans []Span, probabilities []float64, allowed func(symbol int) bool) {
	var used uint32
	likeliest := 0
	for symbol, p := range probabilities {
		spans[symbol].Size = 0
		if allowed(symbol) {
			spans[symbol].Size = max(1, uint32(p*Total))
		}
		if used += spans[symbol].Size; spans[symbol].Size > spans[likeliest].Size {
			likeliest = symbol
		}
	}
	spans[likeliest].Size += Total - used // wraps round to a subtraction if too many are used
	var start uint32
	for symbol := range spans {
		spans[symbol].Start = start
		start += spans[symbol].Size
	}
}

// Encoder takes symbols from the last to the first.
type Encoder struct {
	state    uint64
	reversed []byte
}

// NewEncoder starts from the state, at least MinState, in which the decoder will end.
func NewEncoder(state uint64) *Encoder { return &Encoder{state: state} }

// Put encodes a symbol.
func (e *Encoder) Put(span Span) {
	size := uint64(span.Size)
	for e.state>>(64-Precision) >= size {
		e.shift()
	}
	e.state = e.state/size<<Precision + e.state%size + uint64(span.Start)
}

func (e *Encoder) shift() {
	e.reversed = append(e.reversed, byte(e.state), byte(e.state>>8))
	e.state >>= wordBits
}

// Len is the bytes made so far.
func (e *Encoder) Len() int { return len(e.reversed) }

// Finish moves words out of the state until it is at most limit, and returns what is left of it and
// all the words, big-endian, in the decoder's order. Those are the arguments of NewDecoder.
func (e *Encoder) Finish(limit uint64) (state uint64, words []byte) {
	for e.state > limit {
		e.shift()
	}
	slices.Reverse(e.reversed)
	return e.state, e.reversed
}

// Decoder gives symbols from the first to the last.
type Decoder struct {
	state   uint64
	words   []byte
	starved bool
}

// NewDecoder fills the state from the words.
func NewDecoder(state uint64, words []byte) *Decoder {
	d := &Decoder{state: state, words: words}
	d.fill()
	return d
}

// Get decodes a symbol of the distribution.
func (d *Decoder) Get(spans []Span) (symbol int) {
	slot := uint32(d.state % Total)
	for _, span := range spans[1:] {
		symbol += int((span.Start - slot - 1) >> Precision) // counts Start ≤ slot, without a branch to mispredict
	}
	span := spans[symbol]
	if d.state = d.state>>Precision*uint64(span.Size) + uint64(slot-span.Start); d.state < MinState {
		d.fill()
	}
	return symbol
}

func (d *Decoder) fill() {
	for d.state < MinState {
		if len(d.words) < 2 {
			d.state, d.starved = MinState, true
			return
		}
		d.state = d.state<<wordBits | uint64(d.words[0])<<8 | uint64(d.words[1])
		d.words = d.words[2:]
	}
}

// State is where an encoder must start to undo what was decoded.
func (d *Decoder) State() uint64 { return d.state }

// Len is the bytes not yet read.
func (d *Decoder) Len() int { return len(d.words) }

// Starved tells whether the words ran out, after which the symbols mean nothing.
func (d *Decoder) Starved() bool { return d.starved }
