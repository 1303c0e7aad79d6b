package circuit

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/merw-bench/merw/backends"
)

// X applies the mixing matrix (1 1; 1 1) to each site.
func (b *Builder) X(sites []int) error {
	wires, err := b.latest().wiresOf(sites)
	if err != nil {
		return err
	}
	b.circuit.siteGates += len(wires)
	return b.addLayer(0, mixAll(b.Origin.Line, wires))
}

// Not flips each site.
func (b *Builder) Not(sites []int) error {
	const sitesPerPass = 4
	wires, err := b.latest().wiresOf(sites)
	if err != nil {
		return err
	}
	var steps []*step
	for group := range slices.Chunk(wires, sitesPerPass) {
		m, _ := b.newMatrix(group, group, func(add addEntry) {
			for pattern := range 1 << len(group) {
				add(pattern, ones(group)-pattern, 1)
			}
		})
		m.symmetric = true
		steps = append(steps, m)
	}
	return b.addLayer(0, steps...)
}

// ones is the pattern in which every site is 1.
func ones(sites []int) int { return 1<<len(sites) - 1 }

// ControlledNot flips the last site where all the others are 1.
func (b *Builder) ControlledNot(sites []int) error {
	return b.controlled(sites, [2][2]float64{{0, 1}, {1, 0}})
}

// ControlledX mixes the last site where all the others are 1.
func (b *Builder) ControlledX(sites []int) error {
	return b.controlled(sites, [2][2]float64{{1, 1}, {1, 1}})
}

func (b *Builder) controlled(sites []int, target [2][2]float64) error {
	if len(sites) < 2 {
		return fmt.Errorf("%s needs two sites at least: name the controls, then the target", b.Origin.Name)
	}
	return b.replace(sites, sites, func(add addEntry) {
		active := ones(sites) - 1
		for pattern := range active {
			add(pattern, pattern, 1)
		}
		for i := range 4 {
			add(active+i/2, active+i%2, target[i/2][i%2])
		}
	})
}

// Split allows only that inputs and outputs are all equal. From no input to two outputs it is the
// row (1 0 0 1), and from one input it copies.
func (b *Builder) Split(inputs, outputs []int) error {
	return b.replace(inputs, outputs, func(add addEntry) {
		add(0, 0, 1)
		add(ones(inputs), ones(outputs), 1)
	})
}

// Or replaces the inputs by one site, which is 0 only if they all are.
func (b *Builder) Or(inputs, outputs []int) error {
	if len(inputs) == 0 || len(outputs) != 1 {
		return fmt.Errorf("or leads from some sites to one, not from %d to %d: write it as in or 3 4 5 -> 3", len(inputs), len(outputs))
	}
	return b.replace(inputs, outputs, func(add addEntry) {
		for pattern := range 1 << len(inputs) {
			add(pattern, min(pattern, 1), 1)
		}
	})
}

// Matrix has a row of weights for each pattern of the inputs, and a column for each of the outputs.
// The first site of a pattern is most significant.
func (b *Builder) Matrix(inputs, outputs []int, weights []float64) error {
	if err := checkTable(len(inputs), len(outputs), weights); err != nil {
		return err
	}
	return b.replace(inputs, outputs, func(add addEntry) {
		for i, weight := range weights {
			add(i>>len(outputs), i&ones(outputs), weight)
		}
	})
}

func checkTable(inputs, outputs int, weights []float64) error {
	if inputs+outputs > MaxTableSites {
		return fmt.Errorf("a table of 2^%d weights is too large: the limit is 2^%d, so use fewer sites", inputs+outputs, MaxTableSites)
	}
	if want := 1 << (inputs + outputs); len(weights) != want {
		return fmt.Errorf("these sites need %d weights, not %d: give one for each pattern", want, len(weights))
	}
	return nil
}

// replace adds a gate that removes the inputs and makes the outputs.
func (b *Builder) replace(inputs, outputs []int, entries func(addEntry)) error {
	from, err := b.latest().wiresOf(inputs)
	if err != nil {
		return err
	}
	if sites := max(len(inputs), len(outputs)); sites > MaxTableSites {
		return fmt.Errorf("%d sites are too many for one %s gate: the limit is %d", sites, b.Origin.Name, MaxTableSites)
	}
	if width := len(b.wires) - len(inputs) + len(outputs); width > MaxWidth {
		return tooWide(width)
	}
	for i, site := range outputs {
		if slices.Contains(outputs[:i], site) {
			return namedTwice(site)
		}
		if _, exists := b.wires[site]; exists && !slices.Contains(inputs, site) {
			return fmt.Errorf("site %d exists already and is not an input: give the output another number", site)
		}
	}
	m, logScale := b.newMatrix(from, b.rewire(inputs, outputs), entries)
	return b.addLayer(logScale, m)
}

// rewire returns the wires of the outputs. A site that stays keeps its own. A new one takes that of
// an input if it can, so that the gate touches few wires, and else the lowest that is free.
func (b *Builder) rewire(inputs, outputs []int) (wires []int) {
	var released, taken uint64
	for site, wire := range b.wires {
		if slices.Contains(inputs, site) && !slices.Contains(outputs, site) {
			released |= 1 << wire
			delete(b.wires, site)
		} else {
			taken |= 1 << wire
		}
	}
	for _, site := range outputs {
		if _, stays := b.wires[site]; !stays {
			free := released &^ taken
			if free == 0 {
				free = ^taken
			}
			b.wires[site] = bits.TrailingZeros64(free)
			taken |= 1 << b.wires[site]
		}
		wires = append(wires, b.wires[site])
	}
	return wires
}

// Ising weighs the spins s of its sites and their successors s', which are -1 for 0 and +1 for 1, by
//
//	exp(Σ Vertical[i]·s[i]·s'[i] + Σ Horizontal[i]·s'[i]·s'[i+1] + Σ Field[i]·s'[i])
//
// A bond from the last site leads to the first. Without Vertical, the spins stay as they are.
type Ising struct {
	Sites                       []int
	Vertical, Horizontal, Field []float64
}

// Ising adds the layer.
func (b *Builder) Ising(layer Ising) error {
	wires, err := b.latest().wiresOf(layer.Sites)
	if err != nil {
		return err
	}
	logCross, logScale := make([]float64, len(layer.Vertical)), 0.0
	for i, j := range layer.Vertical {
		logCross[i], logScale = -2*j, logScale+j
	}
	var steps []*step
	if len(logCross) > 0 {
		steps = append(steps, mixing(b.Origin.Line, wires, logCross))
	}
	diagonals := make(backends.Operator, 0, len(layer.Horizontal)+len(layer.Field))
	for i, j := range layer.Horizontal {
		same, opposite := j-math.Abs(j), -j-math.Abs(j)
		if len(wires) == 1 { // a site is its own neighbour
			logScale += j
		} else if logScale += math.Abs(j); j != 0 {
			bond := []int{wires[i], wires[(i+1)%len(wires)]}
			diagonals = append(diagonals, backends.Gate{Sites: bond, Diagonal: []float64{same, opposite, opposite, same}})
		}
	}
	for i, mu := range layer.Field {
		if logScale += math.Abs(mu); mu != 0 {
			diagonals = append(diagonals, backends.Gate{Sites: wires[i : i+1], Diagonal: []float64{-mu - math.Abs(mu), mu - math.Abs(mu)}})
		}
	}
	b.circuit.siteGates += len(logCross) + cap(diagonals)
	if len(diagonals) > 0 {
		steps = append(steps, newStep(b.Origin.Line, diagonals, true))
	}
	return b.addLayer(logScale, steps...)
}
