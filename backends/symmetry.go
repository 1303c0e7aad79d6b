package backends

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
)

// Symmetry moves the symbol at site i to Sites[i], and turns symbol s into Symbols[s]. Checkpoints
// store it, so its JSON keys are part of that format.
type Symmetry struct {
	Sites   []int `json:"sites"`
	Symbols []int `json:"symbols"`
}

// after is the symmetry that does first, and then s.
func (s Symmetry) after(first Symmetry) Symmetry {
	compose := func(outer, inner []int) []int {
		composed := make([]int, len(inner))
		for i, image := range inner {
			composed[i] = outer[image]
		}
		return composed
	}
	return Symmetry{compose(s.Sites, first.Sites), compose(s.Symbols, first.Symbols)}
}

func (s Symmetry) key() string {
	key := make([]byte, 0, len(s.Sites)+len(s.Symbols))
	for _, image := range slices.Concat(s.Sites, s.Symbols) {
		key = append(key, byte(image))
	}
	return string(key)
}

func identity(n int) []int {
	images := make([]int, n)
	for i := range images {
		images[i] = i
	}
	return images
}

// Sublattices cuts a row into two halves, with a group of symmetries that keep each half in place.
// A word is the symbols of one half as a number, lowest site first. The group sorts those into orbits.
type Sublattices struct {
	// Generators are the symmetries whose products are the group. Like all that Sublattices hand out,
	// they must not be changed.
	Generators []Symmetry

	sites       [2][]int
	symbols     int
	group       []Symmetry
	orbitCounts [2]int
	orbits      func() [2]Orbits
	quotients   func() []int32
}

// The limits of Sublattices keep their tables small, and words within an int32.
const (
	maxSymmetries = 1024
	maxWords      = 1 << 28
)

// NewSublattices takes the sites of the first half, ascending, and symmetries whose products are the group.
// There is at least one. It refuses a group of over 1024, and halves of over 2^28 words.
func NewSublattices(first []int, generators []Symmetry) (*Sublattices, error) {
	if len(generators) == 0 || len(first) == 0 || len(generators[0].Symbols) == 0 {
		return nil, errors.New("sublattices need sites, symbols and a symmetry")
	}
	unit := Symmetry{identity(2 * len(first)), identity(len(generators[0].Symbols))}
	s := &Sublattices{symbols: len(unit.Symbols), Generators: generators, group: []Symmetry{unit}}
	s.sites = [2][]int{first, slices.DeleteFunc(slices.Clone(unit.Sites), func(site int) bool { return slices.Contains(first, site) })}
	permutes := func(images, of []int) bool { return slices.Equal(slices.Sorted(slices.Values(images)), of) }
	for _, g := range generators {
		if len(s.sites[1]) != len(first) || !permutes(g.Sites, unit.Sites) || !permutes(g.Symbols, unit.Symbols) ||
			!permutes(g.after(Symmetry{Sites: first}).Sites, first) {
			return nil, fmt.Errorf("%v is no symmetry of the sublattice %v", g, first)
		}
	}
	if math.Pow(float64(s.symbols), float64(len(first))) > maxWords {
		return nil, errors.New("half a row has too many words")
	}
	if err := s.generate(); err != nil {
		return nil, err
	}
	s.orbitCounts = [2]int{s.countOrbits(0), s.countOrbits(1)}
	s.orbits = sync.OnceValue(func() [2]Orbits { return [2]Orbits{s.listOrbits(0), s.listOrbits(1)} })
	return s, nil
}

// generate lists the group breadth first. That order is part of the layout.
func (s *Sublattices) generate() error {
	type origin struct{ parent, generator int }
	numbers, origins := map[string]int{s.group[0].key(): 0}, []origin{{}}
	var steps []int // by symmetry and generator: the number of their product
	for parent := 0; parent < len(s.group); parent++ {
		for i, generator := range s.Generators {
			product := s.group[parent].after(generator)
			key := product.key()
			if _, known := numbers[key]; !known {
				numbers[key], s.group, origins = len(s.group), append(s.group, product), append(origins, origin{parent, i})
			}
			steps = append(steps, numbers[key])
		}
		if len(s.group) > maxSymmetries {
			return errors.New("the group has too many symmetries")
		}
	}
	s.quotients = sync.OnceValue(func() []int32 {
		order := len(s.group)
		quotients, products := make([]int32, order*order), make([]int, order)
		for a := range order {
			for b, o := range origins {
				if products[b] = a; b > 0 {
					products[b] = steps[products[o.parent]*len(s.Generators)+o.generator]
				}
				quotients[a*order+products[b]] = int32(b)
			}
		}
		return quotients
	})
	return nil
}

// countOrbits is the mean number of words that a symmetry leaves alone (Burnside's lemma).
func (s *Sublattices) countOrbits(half int) int {
	total := 0
	for _, g := range s.group {
		fixed, seen := 1, make([]bool, len(g.Sites))
		for _, site := range s.sites[half] {
			if seen[site] {
				continue
			}
			// The first symbol on a cycle of sites decides the others, and must come back as itself.
			returned := identity(s.symbols)
			for ; !seen[site]; seen[site], site = true, g.Sites[site] {
				for i, symbol := range returned {
					returned[i] = g.Symbols[symbol]
				}
			}
			choices := 0
			for symbol, image := range returned {
				if image == symbol {
					choices++
				}
			}
			fixed *= choices
		}
		total += fixed
	}
	return total / len(s.group)
}

// Orbits lists the words of one half. The orbits ascend with their least words, which stand for them.
type Orbits struct {
	// Images has, by orbit and then by symmetry, the word that this makes of the least one.
	Images []int32
	// Places has, for each word, an index at which Images holds it.
	Places []int32
	// Repeats has, for each orbit, how often Images holds each of its words.
	Repeats []int32
}

func (s *Sublattices) listOrbits(half int) Orbits {
	sites := s.sites[half]
	values := make([]int32, 0, len(s.group)*len(sites)*s.symbols) // by symmetry, site and symbol
	for _, g := range s.group {
		for _, site := range sites {
			for _, symbol := range g.Symbols {
				values = append(values, int32(symbol)*int32(power(s.symbols, slices.Index(sites, g.Sites[site]))))
			}
		}
	}
	o := Orbits{Images: make([]int32, 0, s.orbitCounts[half]*len(s.group)), Places: slices.Repeat([]int32{-1}, int(power(s.symbols, len(sites))))}
	digits := make([]int, len(sites))
	for word := range o.Places {
		if o.Places[word] >= 0 {
			continue
		}
		spell(digits, int64(word), s.symbols)
		words := 0
		for moved := range slices.Chunk(values, len(sites)*s.symbols) {
			image := int32(0)
			for i, symbol := range digits {
				image += moved[i*s.symbols+symbol]
			}
			if o.Images = append(o.Images, image); o.Places[image] < 0 {
				o.Places[image], words = int32(len(o.Images)-1), words+1
			}
		}
		o.Repeats = append(o.Repeats, int32(len(s.group)/words))
	}
	return o
}

// Sites lists those of half 0 or 1.
func (s *Sublattices) Sites(half int) []int { return s.sites[half] }

// Group lists every symmetry, the identity first.
func (s *Sublattices) Group() []Symmetry { return s.group }

// OrbitCount is known without listing the orbits.
func (s *Sublattices) OrbitCount(half int) int { return s.orbitCounts[half] }

// Orbits are listed on first use, in about ten bytes for each word.
func (s *Sublattices) Orbits(half int) Orbits { return s.orbits()[half] }

// Quotients has, at a·len(Group)+b, the number of the symmetry that does b and then undoes a.
func (s *Sublattices) Quotients() []int32 { return s.quotients() }

// Relabellings lists what the symmetries that move no site do to the symbols.
func (s *Sublattices) Relabellings() (relabellings [][]int) {
	for _, g := range s.group {
		if slices.Equal(g.Sites, s.group[0].Sites) {
			relabellings = append(relabellings, g.Symbols)
		}
	}
	return relabellings
}

// Words cuts a row into its halves.
func (s *Sublattices) Words(row int64) (words [2]int) {
	symbols := make([]int, 2*len(s.sites[0]))
	spell(symbols, row, s.symbols)
	for half, sites := range s.sites {
		for _, site := range slices.Backward(sites) {
			words[half] = words[half]*s.symbols + symbols[site]
		}
	}
	return words
}
