package bench

import (
	"context"
	"errors"

	"github.com/dustin/go-humanize"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/conformance"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/internal/check/oracle"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// newLadder is the product of a case on an input with no flip or translation symmetry.
func newLadder(c record.Case) oracle.Ladder {
	strip := lattice.Ising{Width: c.Width, Jh: c.J, Jv: c.J, Beta: 1, Cyclic: true}
	return oracle.Ladder{Layer: strip.Transfer().Layer, Input: lattice.Diagonal{Bond: 0.05, Field: 0.03}}
}

// operation times one product, or one pair table, in place on a whole vector.
type operation struct {
	backends.Space
	config backends.Config
	x      backends.Vector
	ladder oracle.Ladder
	window lattice.Window
	pairs  []float64 // the closed form of the pair table, if that is what is timed
}

func (p *plan) operationTrial(c record.Case, s series) trial {
	config := backends.Config{Width: c.Width, Precision: backends.Precision(c.Precision), Threads: c.Threads, ISA: s.isa, Device: p.Device}
	if s.info.Ranks > 0 {
		c, config.Ranks, config.Threads = s.withRanks(c), s.info.Ranks, s.info.RankThreads
	}
	window := lattice.Window{Mid: lattice.Ising{Width: c.Width}.Mid(), Before: c.Before, After: max(c.After, 1)}
	t := trial{Case: c, library: s.info.Library, need: s.Footprint(config, 1, window), device: s.info.DeviceBytes, sweep: hostSweep}
	rankNeed := t.need.Host
	t.need.Host *= int64(max(1, s.info.RanksPerHost))
	need := t.need.Host
	if best := fastestOnHost(); s.info.OnDevice || s.info.Ranks > 0 || s.Name() == best.Name() && s.info.Variant == best.info.Variant {
		t.sweep = ownSweep
	} else {
		need += best.Footprint(backends.Config{Width: c.Width, Precision: config.Precision, Threads: c.Threads}, 1, window).Host
	}
	const tooLarge = "width %d on %s needs %s of %s and %s is available: lower the width"
	switch {
	case s.info.StoresMatrix && config.Precision != backends.Float64:
		t.obstacle = refusal.Errorf("backend %s has no precision %s: use f64 or another backend", c.Backend, c.Precision)
	case need > p.hostBytes:
		t.obstacle = refusal.Errorf(tooLarge, c.Width, c.Backend, humanize.IBytes(uint64(need)), "memory", humanize.IBytes(uint64(p.hostBytes)))
	case t.need.Device > t.device:
		t.obstacle = refusal.Errorf(tooLarge, c.Width, c.Backend, humanize.IBytes(uint64(t.need.Device)), "device memory", humanize.IBytes(uint64(t.device)))
	case s.info.Ranks > 0 && rankNeed > s.info.RankBytes:
		t.obstacle = refusal.Errorf(tooLarge, c.Width, c.Backend, humanize.IBytes(uint64(rankNeed)), "memory on each rank", humanize.IBytes(uint64(s.info.RankBytes)))
	case s.info.Ranks > 0:
		_, t.obstacle = s.Probe(config)
	}
	t.open = func(context.Context) (runner, error) {
		space, err := s.Open(config)
		if err != nil {
			return nil, err
		}
		o := &operation{Space: space, config: config, ladder: newLadder(c), window: window}
		if o.x, err = space.NewVector(); err != nil {
			return nil, errors.Join(err, space.Close())
		}
		if c.Suite == record.Pairs {
			o.pairs = o.ladder.Pairs(window)
		}
		o.reset()
		if s.info.StoresMatrix { // building the matrix is set-up
			o.Apply(o.x, o.x, o.ladder.Layer)
		}
		return o, nil
	}
	return t
}

func (o *operation) reset() { o.Fill(o.x, o.ladder.Input) }

func (o *operation) sample(context.Context) (result outcome, err error) {
	result.bytes, result.flops = productWork(o.config)
	result.Check, result.CheckTolerance = "closed form", conformance.Tolerance(o.config.Precision)
	if o.pairs == nil {
		result.Score = o.time(func() { o.Apply(o.x, o.x, o.ladder.Layer) })
		result.CheckError = conformance.ProductError(o.Space, o.config, o.x, o.ladder)
	} else {
		var table []float64
		result.Score = o.time(func() { table, _ = o.Pairs(o.x, o.ladder.Layer, o.window) })
		result.CheckError = oracle.WorstRelative(table, o.pairs)
	}
	result.PeakBytes = o.PeakBytes()
	return result, o.Err()
}

// time gives the mean time of work on a fresh input, and the part of it spent on communication.
func (o *operation) time(work func()) (score record.Score) {
	communicated := func() float64 { return 0 }
	if ranks, ok := o.Space.(backends.Communicator); ok {
		communicated = ranks.CommunicationSeconds
	}
	before, runs := communicated(), 0.0
	score.Seconds = meanSeconds(func() { o.reset(); runs++ }, work)
	score.CommunicationSeconds = (communicated() - before) / runs
	return score
}

func (o *operation) sweep() float64 {
	return meanSeconds(func() {}, func() { o.Scale(o.x, -1) })
}

func (o *operation) close() error { return o.Close() }
