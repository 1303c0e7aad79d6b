package sat

import (
	"errors"
	"math"
	"math/bits"
	"slices"
)

// Weighted is the sum over the models of the product of their literals' weights.
type Weighted struct {
	Weight float64 `json:"weight"`
	// Error bounds the rounding of Weight, which matters where negative weights cancel.
	Error float64 `json:"weight_error"`
	// Marginals is the share of the weight in which each shown variable is true. It is nil if Weight cannot be told from 0.
	Marginals []float64 `json:"weighted_marginals"`
}

// scale has the weights of rows as products of three factors: of the row in its word, the word in its page, and the page.
type scale struct {
	byBit [][2]float64
	// byByte sums the first factor over the rows that are set in each byte of a word.
	byByte [8][256]float64
	byWord []float64
}

// product is the weight of so many bits of a row, from the first on.
func (s *scale) product(first, count int, values uint64) float64 {
	product := 1.0
	for bit := first; bit < min(first+count, len(s.byBit)); bit++ {
		product *= s.byBit[bit][values>>(bit-first)&1]
	}
	return product
}

// newScale passes each weight through a function. Hidden variables have none.
func newScale(f Formula, m *models, through func(float64) float64) *scale {
	s := &scale{byBit: slices.Repeat([][2]float64{{1, 1}}, m.hidden)}
	for _, variable := range m.variableAt[m.hidden:] {
		s.byBit = append(s.byBit, [2]float64{through(f.Weights[variable-1][0]), through(f.Weights[variable-1][1])})
	}
	for at := range s.byByte {
		for rows := 1; rows < 256; rows++ {
			s.byByte[at][rows] = s.byByte[at][rows&(rows-1)] + s.product(0, wordBits, uint64(8*at+bits.TrailingZeros(uint(rows))))
		}
	}
	for word := range m.pageWords() {
		s.byWord = append(s.byWord, s.product(wordBits, m.pageBits-wordBits, uint64(word)))
	}
	return s
}

// balance sums the weights of the models in some pages.
type balance struct {
	*scale
	sums sums[float64]
	// These await their own factor, and are shared out among the variables at the end.
	byteTotals [8][256]float64
	wordTotals []float64
}

func (s *scale) newBalance() *balance {
	return &balance{scale: s, wordTotals: make([]float64, len(s.byWord))}
}

func (b *balance) addPage(firstRow uint64, words []uint64) {
	pageBits := wordBits + bits.Len(uint(len(words)-1))
	ofPage, inPage := b.product(pageBits, MaxVariables, firstRow>>pageBits), 0.0
	for i, word := range words {
		if word == 0 {
			continue
		}
		outer, inWord := ofPage*b.byWord[i], 0.0
		for at := range b.byByte {
			rows := byte(word >> (8 * at))
			inWord += b.byByte[at][rows]
			b.byteTotals[at][rows] += outer
		}
		inPage += outer * inWord
		b.wordTotals[i] += outer * inWord
	}
	b.sums.total += inPage
	b.sums.credit(firstRow, inPage)
}

func (b *balance) finish() sums[float64] {
	for i, weight := range b.wordTotals {
		b.sums.credit(uint64(i)<<wordBits, weight)
	}
	for at := range b.byteTotals {
		for rows, outer := range &b.byteTotals[at] {
			for bit, isTrue := range &isTrue {
				b.sums.trueIn[bit] += outer * b.byByte[at][byte(rows)&byte(isTrue>>(8*at))]
			}
		}
	}
	return b.sums
}

var errOutOfRange = errors.New("the weighted count is beyond the range of 1e-290 to 1e308: scale the weights of each variable towards 1")

// newWeighted takes the sums of the weights and of their sizes, and how many roundings each term has been through.
func newWeighted(f Formula, m *models, weights sums[float64], sizes float64, roundings int) (*Weighted, error) {
	const unitRounding, leastSafe = 0x1p-53, 1e-290
	// A product that underflowed on the way may since have been raised by the large weights.
	raised, least := 1.0, 1.0
	for _, variable := range m.variableAt[m.hidden:] {
		pair := []float64{math.Abs(f.Weights[variable-1][0]), math.Abs(f.Weights[variable-1][1]), 1}
		raised, least = raised*slices.Max(pair), least*slices.Min(slices.DeleteFunc(pair, func(w float64) bool { return w == 0 }))
	}
	if !(sizes < math.MaxFloat64) || least < leastSafe && !(sizes > leastSafe*raised) {
		return nil, errOutOfRange
	}
	w := &Weighted{Weight: weights.total, Error: sizes * float64(roundings) * unitRounding}
	if math.Abs(w.Weight) > 1e6*w.Error {
		w.Marginals = []float64{}
		for _, weight := range weights.trueIn[m.hidden:f.Variables] {
			w.Marginals = append(w.Marginals, weight/w.Weight)
		}
	}
	return w, nil
}
