package cluster

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/cpu"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/kernels"
)

// holder keeps one rank's run of every vector. Its sums cover only that run. All ranks compile and apply
// each operator together, and only rank 0 needs to get the pair table.
type holder interface {
	backends.Space
	eigen.Adder
	eigen.Sketcher
	Pairs(matrix eigen.Operator, x eigen.Vector, spares []eigen.Vector, window backends.Window) (table []float64, finish func(gain float64))
}

// share is one rank's side of a space.
type share struct {
	holder
	*team
	vectors   []eigen.Vector
	operators [slots]eigen.Operator
	finishes  map[eigen.Vector]func(gain float64) // of the pair tables, by their vectors
	sketch    []float64
}

func openShare(d *division, network Network) (s *share, err error) {
	s = &share{
		team:     &team{network: network, rank: network.Rank(), size: d.Ranks, message: make([]float64, maxMessageNumbers)},
		finishes: map[eigen.Vector]func(float64){},
	}
	open := openHolder[float64]
	if d.Precision == eigen.Float32 {
		open = openHolder[float32]
	}
	if s.holder, err = open(d, s.team); err != nil {
		return nil, err
	}
	return s, nil
}

func openHolder[T kernels.Float](d *division, t *team) (holder, error) {
	engine, err := d.engine()
	if err != nil {
		return nil, err
	}
	if cpu.NeedsCut(d.Basis) {
		return openStrips[T](d, engine, t)
	}
	return openRows[T](d, engine, t)
}

// do is an operation that all ranks take part in. Only rank 0 gets its sums, which last until the next one.
func (s *share) do(c *command) (sums []float64, err error) {
	for _, x := range []*eigen.Vector{&c.Dst, &c.Src, &c.Tally} {
		s.resolve(x)
	}
	for _, terms := range [][]eigen.Term{c.Sum[:], c.TallySum[:], c.Terms} {
		for i := range terms {
			s.resolve(&terms[i].Vector)
		}
	}
	switch operator := s.operators[c.Slot]; c.Operation {
	case newVector:
		c.Dst, err = s.NewVector()
		s.vectors = append(s.vectors, c.Dst) // even if it failed, so that the ranks go on counting alike
	case fill:
		s.Fill(c.Dst, c.Factor)
	case scale:
		s.Scale(c.Dst, c.Factor)
	case combine:
		sums = s.sum(s.Combine(c.Dst, c.Sum))
	case add:
		s.Add(c.Dst, c.Terms)
	case dot:
		sums = s.sum(s.Dot(c.Dst, c.Src))
	case sketch:
		sums = s.sumSketches(c.Src)
	case compile:
		s.operators[c.Slot] = nil // so that a rank never holds one more
		s.operators[c.Slot], err = s.Compile(c.Gates)
	case apply:
		operator.Apply(c.Dst, c.Src, c.Factor)
	case step:
		sums = s.sum(c.Run(s.holder, operator))
	case pairs:
		for i := range c.Spares {
			s.resolve(&c.Spares[i])
		}
		sums, s.finishes[c.Dst] = s.Pairs(operator, c.Dst, c.Spares, c.Window)
		err = s.Err()
	case finishPairs:
		s.finishes[c.Dst](c.Factor)
		delete(s.finishes, c.Dst)
	}
	return sums, err
}

// sumSketches gives the sketch of each share signs of its own, since shares may be much alike.
func (s *share) sumSketches(x eigen.Vector) []float64 {
	s.sketch = s.Sketch(s.sketch[:0], x)
	sign := s.rank * eigen.MaxSketch
	for run := range slices.Chunk(s.sketch, max(1, len(s.sketch)>>10)) {
		floats.Scale(eigen.SketchSign(sign), run)
		sign++
	}
	// Shares of different lengths may have sketches of different lengths.
	lengths := make([]float64, s.size)
	lengths[s.rank] = float64(len(s.sketch))
	s.Total(lengths)
	s.sketch = append(s.sketch, make([]float64, int(slices.Max(lengths))-len(s.sketch))...)
	return s.sum(s.sketch...)
}

// resolve replaces the number of a vector by this rank's part of it.
func (s *share) resolve(x *eigen.Vector) {
	if *x != nil {
		*x = s.vectors[(*x).(int)]
	}
}

func (s *share) transfer(c *command, piece []float64) {
	if s.resolve(&c.Dst); c.Operation == read {
		s.Read(c.Dst, c.Offset, piece)
	} else {
		s.Write(c.Dst, c.Offset, piece)
	}
}
