package circuit

import (
	"slices"
	"testing"
)

func TestReversalKeepsToItsVectorsAndPasses(t *testing.T) {
	for vectors := 1; vectors <= 6; vectors++ {
		for stops := 1; stops <= 60; stops++ {
			spare := make([]*int, vectors) // each holds the stop that it was computed for
			for i := range spare {
				spare[i] = new(int)
			}
			taken, visited := make([]int, stops), 0
			err := reversal[*int]{
				compute: func(dst *int, stop int, src *int, later int) error {
					if *src != later || dst == src {
						t.Fatalf("the vector of stop %d was overwritten", later)
					}
					for *dst = later; *dst > stop; *dst-- {
						taken[*dst-1]++
					}
					return nil
				},
				visit: func(stop int, vector *int) error {
					if stop != visited || *vector != stop {
						t.Fatalf("visit %d is to stop %d, with the vector of %d", visited, stop, *vector)
					}
					visited++
					return nil
				},
			}.run(0, stops, new(stops), spare)
			if passes := passesNeeded(stops, vectors); err != nil || visited != stops || slices.Max(taken) != passes {
				t.Fatalf("%d stops on %d vectors: %d visits, steps taken %v times, planned %d, %v", stops, vectors, visited, taken, passes, err)
			}
		}
	}
}
