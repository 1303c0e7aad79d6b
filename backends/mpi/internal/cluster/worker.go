package cluster

import (
	"errors"
	"slices"

	"github.com/klauspost/cpuid/v2"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/host"
	"github.com/merw-bench/merw/backends/purego"
	"github.com/merw-bench/merw/backends/simd"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// Serve does what rank 0 commands, on any other rank, until it is dismissed.
func Serve(network Network, seat func() Seat) {
	w, leader := newWorker(network, seat), newLine(network, 0)
	for {
		var c command
		leader.receive(&c)
		switch c.Operation {
		case leaveJob:
			return
		case describeRank, openSpace, closeSpace, newVector:
			leader.send(w.manage(&c))
		case read, write:
			w.shares[c.Space].transfer(&c)
		default:
			w.shares[c.Space].compute(&c)
		}
	}
}

// worker holds the shares of one rank.
type worker struct {
	network Network
	seat    func() Seat
	shares  map[int]*share
}

func newWorker(network Network, seat func() Seat) *worker {
	return &worker{network, seat, map[int]*share{}}
}

// chooseKernels returns the kernels of an instruction set, or the best ones, and their name.
func chooseKernels(isa string) (_ host.Kernels, name string, _ error) {
	config, assembly := backends.Config{ISA: isa}, simd.Backend{CPU: &cpuid.CPU}
	if portable, _ := (purego.Backend{}).Probe(config); isa == portable.Variant || isa == "" && len(assembly.Supported()) == 0 {
		return purego.Backend{}.Kernels(config), portable.Variant, nil
	}
	info, err := assembly.Probe(config)
	return assembly.Kernels(config), info.Variant, err
}

func (w *worker) manage(c *command) (r reply) {
	var err error
	switch s := w.shares[c.Space]; c.Operation {
	case describeRank:
		r.Seat = w.seat()
		_, _, err = chooseKernels(c.Config.ISA)
	case openSpace:
		err = w.open(c)
	case newVector:
		var x backends.Vector
		x, err = s.NewVector()
		s.vectors = append(s.vectors, x) // even if it failed, so that the ranks go on counting alike
	case closeSpace:
		if delete(w.shares, c.Space); s != nil {
			err = s.Close()
		}
	}
	if err != nil {
		r.Failure, r.Refused = err.Error(), errors.Is(err, refusal.Err)
	}
	return r
}

func (w *worker) open(c *command) error {
	kernels, _, err := chooseKernels(c.Config.ISA)
	if err != nil {
		return err
	}
	l := &link{Network: w.network, ranks: c.Config.Ranks}
	space, err := kernels.OpenShare(c.Config, host.Share{Rank: w.network.Rank(), Ranks: l.ranks, Caches: c.Caches, Pairwise: c.Pairwise, Link: l})
	if err == nil {
		w.shares[c.Space] = &share{Space: space, link: l, vectors: []backends.Vector{nil}}
	}
	return err
}

// share is one rank's part of a space.
type share struct {
	backends.Space
	link    *link
	vectors []backends.Vector // by handle
	graph   *lattice.Graph
	numbers []float64
}

// result is what an operation returns on rank 0. Its numbers last until the next operation.
type result struct {
	square, dot float64
	numbers     []float64
	rest        lattice.Layer
}

func (s *share) terms(travelled sum) (terms backends.Sum) {
	for i, term := range travelled {
		terms[i] = backends.Term{Scale: term.Scale, Vector: s.vectors[term.Vector]}
	}
	return terms
}

// compute does an operation that all ranks take part in.
func (s *share) compute(c *command) (r result) {
	dst, src := s.vectors[c.Dst], s.vectors[c.Src]
	switch c.Operation {
	case fill:
		s.Fill(dst, c.Weights)
	case scale:
		s.Scale(dst, c.Factor)
	case combine:
		r.square = s.Combine(dst, s.terms(c.Sum))
	case dot:
		r.dot = s.Dot(dst, src)
	case sketch:
		s.numbers = s.Sketch(s.numbers[:0], src)
		r.numbers = s.numbers
	case weigh:
		if c.Graph != nil {
			s.graph = c.Graph
		}
		s.Weigh(dst, src, s.graph)
	case apply:
		s.Apply(dst, src, c.Layer)
	case step:
		r.square, r.dot = backends.Step{
			Src: src, Sum: s.terms(c.Sum), Tally: s.vectors[c.Tally], TallySum: s.terms(c.TallySum), Dst: dst, WantDot: c.WantDot,
		}.On(s.Space, c.Layer)
	case pairs:
		r.numbers, r.rest = s.Pairs(dst, c.Layer, c.Window)
	}
	if err := s.Err(); err != nil && s.link.ranks > 1 {
		s.link.Abort(err)
	}
	s.link.meet()
	return r
}

// transfer is the far end of a Read or Write.
func (s *share) transfer(c *command) {
	s.numbers = slices.Grow(s.numbers[:0], c.Count)[:c.Count]
	if c.Operation == read {
		s.Read(s.vectors[c.Src], c.Offset, s.numbers)
		s.link.Tell(0, host.Bytes(s.numbers))
		return
	}
	s.link.Listen(0, host.Bytes(s.numbers))
	s.Write(s.vectors[c.Dst], c.Offset, s.numbers)
}
