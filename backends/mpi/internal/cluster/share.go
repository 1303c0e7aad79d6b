package cluster

import (
	"errors"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/cpu"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/sys/hostmem"
	"github.com/merw-bench/merw/kernels"
)

// share is one rank's part of a space: the rows whose topmost stored sites spell the rank.
type share[T kernels.Float] struct {
	cpu.Share[T]
	*division
	rounds
	opener    cpu.Engine
	network   Network
	rank      int
	vectors   []eigen.Vector
	operators [slots]stages[T]

	buffer                   *hostmem.Region // for the exchange
	squares, message, sketch []float64
	batchBytes               int64
	spent                    time.Duration // on moving data, waiting for it and mixing it in
}

func openShare[T kernels.Float](d *division, network Network) (anyShare, error) {
	engine, err := d.engine()
	if err != nil {
		return nil, err
	}
	own, err := engine.Open(d.local(d.ownSites(), backends.Window{}))
	if err != nil {
		return nil, err
	}
	s := &share[T]{Share: cpu.AsShare[T](own), division: d, rounds: newRounds(d, engine), opener: engine, network: network, rank: network.Rank()}
	s.squares, s.message = make([]float64, s.Count()), make([]float64, maxMessageNumbers)
	if s.buffer, err = hostmem.Map(s.bufferLength * kernels.Size[T]()); err != nil {
		return nil, errors.Join(err, own.Close())
	}
	return s, nil
}

// do is an operation that all ranks take part in. Only rank 0 gets its sums, which last until the next one.
func (s *share[T]) do(c *command) (sums []float64, err error) {
	for _, x := range []*eigen.Vector{&c.Dst, &c.Src, &c.Tally} {
		s.resolve(x)
	}
	for i := range c.Sum {
		s.resolve(&c.Sum[i].Vector)
		s.resolve(&c.TallySum[i].Vector)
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
		sums = s.total(s.Combine(c.Dst, c.Sum))
	case dot:
		sums = s.total(s.Dot(c.Dst, c.Src))
	case sketch:
		// Shares may be much alike, so their sketches get signs of their own before they are added.
		s.sketch = s.Sketch(s.sketch[:0], c.Src)
		for i, run := 0, max(1, len(s.sketch)>>10); i < len(s.sketch); i += run {
			floats.Scale(eigen.SketchSign(s.rank*eigen.MaxSketch+i), s.sketch[i:][:run])
		}
		sums = s.total(s.sketch...)
	case compile:
		s.operators[c.Slot], err = s.compile(c.Gates)
	case apply:
		operator.Apply(c.Dst, c.Src, c.Factor)
	case step:
		sums = s.total(operator.step(s, c.Step))
	case pairs:
		sums, err = s.pairs(operator, c.Dst, c.Window)
	case finishPairs:
		s.finishPairs(operator, c.Dst, c.Window, c.Factor)
	}
	return sums, err
}

// resolve replaces the number of a vector by this rank's part of it.
func (s *share[T]) resolve(x *eigen.Vector) {
	if *x != nil {
		*x = s.vectors[(*x).(int)]
	}
}

func (s *share[T]) transfer(c *command, piece []float64) {
	if s.resolve(&c.Dst); c.Operation == read {
		s.Read(c.Dst, c.Offset, piece)
	} else {
		s.Write(c.Dst, c.Offset, piece)
	}
}

func (s *share[T]) Usage() backends.Usage {
	return backends.Usage{PeakBytes: s.Share.Usage().PeakBytes + s.bytes + s.batchBytes, CommunicationSeconds: s.spent.Seconds()}
}

func (s *share[T]) Close() error { return errors.Join(s.Share.Close(), s.buffer.Free()) }
