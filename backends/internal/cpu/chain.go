package cpu

import (
	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/backends/internal/butterfly"
	"github.com/merw-bench/merw/kernels"
)

// chain holds the factors of a butterfly.Chain in the forms that the kernels of a product read.
type chain[T kernels.Float] struct {
	pageFactors []float64 // by page
	inPage      [4][]T    // by class: the weights within a page
	// Head reads the weights within a page in two smaller factors, which leave L1 to the data.
	chunkFactors [4][]T // by class
	inChunks     [2][]T // by last site: the weights within an even chunk, then an odd one
}

// newChain also weighs symbol 0 at each site by a factor, if there are any. Taken among the
// logarithms, those would cost digits.
func (s *space[T]) newChain(c *butterfly.Chain, factors []float64) *chain[T] {
	d := &chain[T]{}
	if len(s.passes) == 0 {
		d.inPage[0] = scaled[T](nil, 1, c.Factor(s.rows.Sites)[0][0][:s.length])
		return d
	}
	levels := c.Factor(s.rows.Sites, s.shape.HeadBits, s.pageBits)
	for _, level := range levels {
		sites := min(len(factors), log2(len(level[0])))
		weights := []float64{1}
		for _, factor := range factors[:sites] {
			weights = append(scaled[float64](nil, factor, weights), weights...)
		}
		for _, table := range level {
			if table != nil && sites > 0 {
				floats.Mul(table, weights)
			}
		}
		factors = factors[sites:]
	}
	d.pageFactors = levels[2][0]
	for class, chunkFactors := range levels[1] {
		last := class >> 1
		d.chunkFactors[class] = scaled[T](nil, 1, chunkFactors)
		d.inChunks[last] = scaled(d.inChunks[last], 1, levels[0][class])
		d.inPage[class] = make([]T, 0, s.pageLength())
		for chunk, factor := range chunkFactors {
			d.inPage[class] = scaled(d.inPage[class], factor, levels[0][butterfly.Class(chunk, last)])
		}
	}
	return d
}

// scaled appends c·values to dst.
func scaled[T kernels.Float](dst []T, c float64, values []float64) []T {
	for _, value := range values {
		dst = append(dst, T(c*value))
	}
	return dst
}

// class is the butterfly.Class of the rows in a page.
func (s *space[T]) class(page int) int {
	return butterfly.Class(page, page>>(s.rows.Sites-1-s.pageBits))
}
