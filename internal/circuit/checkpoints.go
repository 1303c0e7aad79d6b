package circuit

import (
	"gonum.org/v1/gonum/stat/combin"
)

// Backward vectors are computed from right to left and used from left to right. Those that memory
// cannot hold are computed again from the nearest one that it does, on the binomial schedule
// known from reverse-mode differentiation.

// capacity is how many stops so many vectors can serve if no step is taken more than passes times.
func capacity(vectors, passes int) int {
	return combin.Binomial(vectors+passes, passes) - 1
}

func passesNeeded(stops, vectors int) int {
	if vectors == 1 {
		return stops
	}
	passes := 1
	for capacity(vectors, passes) < stops {
		passes++
	}
	return passes
}

// reversal hands out backward vectors in forward order.
type reversal[V any] struct {
	// compute sets dst to the vector at a stop, from src at a later one.
	compute func(dst V, stop int, src V, later int) error
	visit   func(stop int, vector V) error
}

// run visits the stops from first up to end, exclusive, given the vector at end.
func (r reversal[V]) run(first, end int, atEnd V, spare []V) error {
	for first < end {
		stops, vectors := end-first, len(spare)
		passes := passesNeeded(stops, vectors)
		kept := first + max(capacity(vectors-1, passes-1), stops-1-capacity(vectors, passes-1))
		if err := r.compute(spare[0], kept, atEnd, end); err != nil {
			return err
		}
		if err := r.run(first, kept, spare[0], spare[1:]); err != nil {
			return err
		}
		if err := r.visit(kept, spare[0]); err != nil {
			return err
		}
		first = kept + 1
	}
	return nil
}
