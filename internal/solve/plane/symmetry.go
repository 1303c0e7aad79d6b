package plane

import (
	"fmt"
	"math"
	"slices"

	"github.com/merw-bench/merw/internal/model"
)

// relabelling gives each symbol its image.
type relabelling []int

func (r relabelling) of(symbols []int) (images []int) {
	for _, symbol := range symbols {
		images = append(images, r[symbol])
	}
	return images
}

// carry gives each symbol's image the value of that symbol.
func (r relabelling) carry(values []float64) []float64 {
	carried := make([]float64, len(r))
	for symbol, value := range values {
		carried[r[symbol]] = value
	}
	return carried
}

func (r relabelling) choice(c choice) (image choice) {
	for _, symbols := range c {
		image = append(image, r.of(symbols))
	}
	return image
}

// symmetry generates the relabellings that keep all energies. There may be 16! of those.
type symmetry struct {
	symbols    int
	generators []relabelling
	// transposes is set if rows and columns may trade places too, and a phase may tell them apart.
	transposes bool
}

func newSymmetry(strip model.Strip, transposes bool) symmetry {
	s := symmetry{symbols: strip.Symbols(), transposes: transposes}
	for _, generator := range strip.RelabellingGenerators() {
		s.generators = append(s.generators, generator)
	}
	return s
}

// orbit lists the words, as digits of a number, that the symmetry turns one into, and marks them as seen.
func (s symmetry) orbit(word, words int, seen []bool) []int {
	orbit := []int{word}
	seen[word] = true
	for i := 0; i < len(orbit); i++ {
		for _, generator := range s.generators {
			image := 0
			for rest, place := orbit[i], 1; place < words; rest, place = rest/s.symbols, place*s.symbols {
				image += generator[rest%s.symbols] * place
			}
			if !seen[image] {
				seen[image], orbit = true, append(orbit, image)
			}
		}
	}
	return orbit
}

// mix averages the probabilities of all words of one length over the symmetry, in place.
func (s symmetry) mix(table []float64) []float64 {
	seen := make([]bool, len(table))
	for word := range table {
		if seen[word] || s.generators == nil {
			continue
		}
		orbit, sum := s.orbit(word, len(table), seen), 0.0
		for _, member := range orbit {
			sum += table[member]
		}
		for _, member := range orbit {
			table[member] = sum / float64(len(orbit))
		}
	}
	return table
}

// leastOrder is the difference between probabilities that shows a broken symmetry. Order sets in with a
// power of about 1/8, so no coupling that float64 can hold gives less.
const leastOrder = 1e-4

// mostImages bounds those of one phase. An iteration that has not settled may tell all 16 symbols apart.
const mostImages = 1000

// images has a relabelling for each distinct phase that the symmetry makes of one. That is known by the
// probabilities of its symbols on each sublattice. It stops once it has more than mostImages.
func (s symmetry) images(sites [][]float64) []relabelling {
	kinds, identity := make(relabelling, s.symbols), make(relabelling, s.symbols)
	for a := range kinds {
		identity[a] = a
		for slices.ContainsFunc(sites, func(p []float64) bool { return math.Abs(p[a]-p[kinds[a]]) > leastOrder }) {
			kinds[a]++
		}
	}
	images, seen := []relabelling{identity}, map[string]bool{fmt.Sprint(kinds.of(identity)): true}
	for i := 0; i < len(images) && len(images) <= mostImages; i++ {
		for _, generator := range s.generators {
			image := relabelling(images[i].of(generator))
			if key := fmt.Sprint(kinds.of(image)); !seen[key] {
				seen[key], images = true, append(images, image)
			}
		}
	}
	return images
}
