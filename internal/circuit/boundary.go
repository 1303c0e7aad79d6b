package circuit

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/backends"
)

// Side is an end of a circuit.
type Side int

// Left is the first layer. Right is the last, so no gate may be added after its amplitudes.
const (
	Left Side = iota
	Right
)

// boundary is a product of amplitudes on separate sites. A site without one has the amplitude (1 1).
type boundary struct {
	steps              []*step
	lines              map[int]int // by site
	logScale, logNorms float64
}

func (s *boundary) logNorm(layer *Layer) float64 {
	return s.logNorms + float64(len(layer.Sites)-len(s.lines))*math.Ln2/2
}

// claim returns the wires of sites that have no amplitude yet.
func (b *Builder) claim(side Side, sites []int) ([]int, error) {
	s, layer := &b.sides[side], &b.circuit.Layers[0]
	if side == Right {
		layer = b.latest()
	}
	wires, err := layer.wiresOf(sites)
	if err != nil {
		return nil, err
	}
	if s.lines == nil {
		s.lines = map[int]int{}
	}
	for _, site := range sites {
		if line, taken := s.lines[site]; taken {
			return nil, fmt.Errorf("site %d has its amplitude from line %d: keep one", site, line)
		}
		s.lines[site] = b.Origin.Line
	}
	return wires, nil
}

// Amplitude gives a weight to each pattern of the sites, of which the first is most significant.
func (b *Builder) Amplitude(side Side, sites []int, weights []float64) error {
	wires, err := b.claim(side, sites)
	if err != nil {
		return err
	}
	if err := checkTable(len(sites), 0, weights); err != nil {
		return err
	}
	m, logScale := b.newMatrix(wires, wires, func(add addEntry) {
		for pattern, weight := range weights {
			add(pattern, pattern, weight)
		}
	})
	s := &b.sides[side]
	s.steps, s.logScale = append(s.steps, m), s.logScale+logScale
	logSquares := []float64{math.Inf(-1)}
	for _, e := range m.gates[0].Matrix {
		logSquares = append(logSquares, 2*e.LogWeight)
	}
	s.logNorms += logScale + floats.LogSumExp(logSquares)/2
	return b.checkSize(0)
}

// Fix allows each site only its value, 0 or 1.
func (b *Builder) Fix(side Side, sites, values []int) error {
	wires, err := b.claim(side, sites)
	if err != nil {
		return err
	}
	gates := make(backends.Operator, len(wires))
	for i := range gates {
		gates[i] = backends.Gate{Sites: wires[i : i+1], Diagonal: make([]float64, 2)}
		gates[i].Diagonal[1-values[i]] = math.Inf(-1)
	}
	b.sides[side].steps = append(b.sides[side].steps, newStep(b.Origin.Line, gates, true))
	return nil
}
