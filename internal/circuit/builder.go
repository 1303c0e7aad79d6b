package circuit

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
)

// Builder makes a circuit from left to right. After an error it is of no further use.
type Builder struct {
	// Origin labels whatever is added next.
	Origin Origin

	circuit   Circuit
	wires     map[int]int // by site
	logScales []float64   // by layer
	sides     [2]boundary
}

// NewBuilder starts a circuit with the sites 0 to sites-1.
func NewBuilder(origin Origin, sites int) (*Builder, error) {
	if sites > MaxWidth {
		return nil, tooWide(sites)
	}
	b := &Builder{Origin: origin, wires: map[int]int{}}
	for site := range sites {
		b.wires[site] = site
	}
	return b, b.addLayer(0)
}

func tooWide(sites int) error {
	return fmt.Errorf("%d sites at once are too many: the limit is %d, and memory doubles with each", sites, MaxWidth)
}

// Sites lists the sites of the latest layer.
func (b *Builder) Sites() []int { return b.latest().Sites }

// FirstSites lists the sites of the first layer.
func (b *Builder) FirstSites() []int { return b.circuit.Layers[0].Sites }

func (b *Builder) latest() *Layer { return &b.circuit.Layers[len(b.circuit.Layers)-1] }

// addLayer adds the gate that is exp(logScale) times the steps, one after the other.
func (b *Builder) addLayer(logScale float64, steps ...*step) error {
	c := &b.circuit
	layer := Layer{Origin: b.Origin, steps: steps}
	if len(c.Layers) > 0 && b.latest().holds(b.wires) { // which saves time and memory in a deep circuit
		layer.Sites, layer.wires = b.latest().Sites, b.latest().wires
	} else {
		layer.Sites = slices.Sorted(maps.Keys(b.wires))
		for _, site := range layer.Sites {
			layer.wires = append(layer.wires, b.wires[site])
		}
	}
	if len(layer.Sites) > c.Width {
		c.Width, c.WidestLine = len(layer.Sites), b.Origin.Line
	}
	c.Layers, b.logScales = append(c.Layers, layer), append(b.logScales, logScale)
	return b.checkSize(0)
}

// holds reports whether the layer has just these wires, by site.
func (l *Layer) holds(wires map[int]int) bool {
	for i, site := range l.Sites {
		if wire, exists := wires[site]; !exists || wire != l.wires[i] {
			return false
		}
	}
	return len(l.Sites) == len(wires)
}

func (b *Builder) checkSize(moreGates int) error {
	if moreGates > MaxGates+1-len(b.circuit.Layers) {
		return fmt.Errorf("the circuit passes the limit of %d gates: shorten it", MaxGates)
	}
	if b.circuit.weights > MaxWeights {
		return fmt.Errorf("the matrices pass the limit of %d non-zero weights in all: use gates on fewer sites", MaxWeights)
	}
	return nil
}

// Repeat adds the latest gate so many times more.
func (b *Builder) Repeat(times int) error {
	c := &b.circuit
	if !c.Layers[len(c.Layers)-2].holds(b.wires) {
		return errors.New("a gate that adds or removes sites cannot be repeated: write each one out")
	}
	if err := b.checkSize(times); err != nil {
		return err
	}
	c.Layers = append(c.Layers, slices.Repeat(c.Layers[len(c.Layers)-1:], times)...)
	b.logScales = append(b.logScales, slices.Repeat(b.logScales[len(b.logScales)-1:], times)...)
	return nil
}

// Observe asks for the joint distribution of sites in the latest layer.
func (b *Builder) Observe(sites []int) error {
	if len(sites) > MaxObservedSites {
		return fmt.Errorf("%d sites are too many to observe together: the limit is %d", len(sites), MaxObservedSites)
	}
	wires, err := b.latest().wiresOf(sites)
	b.circuit.Observations = append(b.circuit.Observations, Observation{len(b.circuit.Layers) - 1, sites, reversed(wires)})
	return err
}

// Finish returns the circuit.
func (b *Builder) Finish() *Circuit {
	c, left, right := b.circuit, &b.sides[Left], &b.sides[Right]
	c.left = slices.Insert(left.steps, 0, mixAll(c.Layers[0].Line, c.Layers[0].wires))
	c.right = slices.Concat(right.steps, []*step{mixAll(b.latest().Line, b.latest().wires)})
	c.logScale = floats.SumCompensated(append(b.logScales, left.logScale, right.logScale))
	c.logNorm = left.logNorm(&c.Layers[0]) + right.logNorm(b.latest())
	return &c
}

// wiresOf finds sites, which must exist and differ.
func (l *Layer) wiresOf(sites []int) (wires []int, err error) {
	for i, site := range sites {
		position, found := slices.BinarySearch(l.Sites, site)
		if !found {
			return nil, fmt.Errorf("site %d is out of range: the sites here are %s", site, FormatSites(l.Sites))
		}
		if slices.Contains(sites[:i], site) {
			return nil, namedTwice(site)
		}
		wires = append(wires, l.wires[position])
	}
	return wires, nil
}

func namedTwice(site int) error { return fmt.Errorf("site %d is named twice: name it once", site) }

// FormatSites writes sites as a file does, such as "0-3 7".
func FormatSites(sites []int) string {
	if len(sites) == 0 {
		return "none"
	}
	var words []string
	for len(sites) > 0 {
		run := 1
		for run < len(sites) && sites[run] == sites[0]+run {
			run++
		}
		if run < 3 {
			words, sites = append(words, fmt.Sprint(sites[0])), sites[1:]
		} else {
			words, sites = append(words, fmt.Sprintf("%d-%d", sites[0], sites[run-1])), sites[run:]
		}
	}
	return strings.Join(words, " ")
}
