package bench

import (
	"cmp"
	"context"
	"errors"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/check/oracle"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/solve"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// The input of a timed product is exp(inputBond·Σ ss + inputField·Σ s) on an open row, scaled to a
// maximum of 1. It has no flip or translation symmetry. That of the reduced product is a ring without the field.
const inputBond, inputField = 0.05, 0.03

func isingOf(c record.Case) model.Ising {
	return model.Ising{Width: c.Width, Jh: c.J, Jv: c.J, Beta: 1, Cyclic: true}
}

// newLadder is the product of a case, with its input.
func newLadder(c record.Case) oracle.Ladder {
	transfer := isingOf(c).Strip().Transfer()
	ladder := oracle.Ladder{Basis: backends.Basis{Sites: c.Width, Symbols: 2}, Operator: transfer.Operator(transfer.LogScale)}
	symmetric := c.Reduction == solve.Sublattice
	for site := 0; site < c.Width && !symmetric; site++ {
		ladder.Input = append(ladder.Input, backends.Gate{Sites: []int{site}, Diagonal: []float64{-2 * inputField, 0}})
	}
	for _, pair := range model.Chain(c.Width, 1, symmetric) {
		ladder.Input = append(ladder.Input, backends.Gate{Sites: pair[:], Diagonal: []float64{0, -2 * inputBond, -2 * inputBond, 0}})
	}
	return ladder
}

// operation times one product, or one pair table, in place.
type operation struct {
	record.Case
	backends.Space
	layout        backends.Layout
	window        backends.Window
	x             eigen.Vector
	spares        []eigen.Vector
	input, matrix eigen.Operator
	ladder        oracle.Ladder
	pairs         []float64 // the closed form of the pair table, if that is what is timed
}

var errNoSublattices = errors.New("stores no sublattices")

func (p *plan) operationTrial(c record.Case, s series) trial {
	c = s.withRanks(c)
	request := backends.Request{Basis: backends.Basis{Sites: c.Width, Symbols: 2}, Config: s.config, Vectors: 1}
	request.Precision, request.Threads = eigen.Precision(c.Precision), c.Threads/max(1, c.Ranks)
	if c.Suite == record.Pairs {
		request.Window = backends.Window{Mid: model.Middle(c.Width), Before: c.Before, After: c.After}
	}
	var errReduced error
	if c.Reduction == solve.Sublattice {
		request.Sublattices, errReduced = isingOf(c).Strip().Sublattices(func(_, _ int) bool { return true })
	}
	cost, err := backends.PlanFor(s.backend, request)
	switch {
	case errReduced != nil:
		err = refusal.Errorf("sublattices cannot reduce width %d: %w", c.Width, errReduced)
	case c.Reduction == solve.Sublattice && cost.Layout.Sublattices == nil:
		err = refusal.Errorf("backend %s %w", s.Name, errNoSublattices)
	case err == nil && cost.Ranks < s.Ranks:
		err = refusal.Errorf("width %d gives work to only %d of the %d ranks: use as many, or another width", c.Width, cost.Ranks, s.Ranks)
	}
	if err == nil && c.Suite == record.Pairs && !cost.PairsInPlace {
		request.Vectors++
		cost, err = backends.PlanFor(s.backend, request)
	}
	inHost := !s.onDevice() && s.Ranks == 0
	hasLender := !p.fastest.onDevice() && (p.fastest.Float32 || request.Precision == eigen.Float64)
	t := trial{
		Case: c, library: s.Library, lendsSweep: inHost && s.is(p.fastest), borrowsSweep: inHost && hasLender && !s.is(p.fastest),
		hostBytes: cost.HostBytes * int64(max(1, s.RanksPerHost)), deviceBytes: cost.DeviceBytes, freeDeviceBytes: cost.FreeDeviceBytes,
	}
	if t.obstacle = cmp.Or(err, p.checkMemory(t)); s.Ranks > 0 {
		t.obstacle = cmp.Or(t.obstacle, checkFit(c, cost.HostBytes, s.FreeRankBytes, "memory on each rank"))
	}
	t.open = func(context.Context) (runner, error) { return openOperation(c, s, request, cost.Layout) }
	return t
}

func openOperation(c record.Case, s series, request backends.Request, layout backends.Layout) (runner, error) {
	space, err := s.backend.Open(request)
	if err != nil {
		return runner{}, err
	}
	o := &operation{Case: c, Space: space, layout: layout, window: request.Window, ladder: newLadder(c)}
	var errs [4]error
	o.input, errs[0] = o.Compile(o.ladder.Input)
	o.matrix, errs[1] = o.Compile(o.ladder.Operator)
	o.x, errs[2] = o.NewVector()
	if request.Vectors > 1 {
		o.spares = make([]eigen.Vector, 1)
		o.spares[0], errs[3] = o.NewVector()
	}
	if err := cmp.Or(errs[:]...); err != nil {
		return runner{close: o.Close}, err
	}
	if c.Suite == record.Pairs {
		o.pairs = o.ladder.Pairs(o.window)
	}
	o.reset()
	if s.StoresMatrix { // building the matrix is set-up
		o.matrix.Apply(o.x, o.x, 1)
	}
	return runner{sample: o.sample, sweep: o.sweep, close: o.Close}, nil
}

func (o *operation) reset() {
	o.Fill(o.x, 1)
	o.input.Apply(o.x, o.x, 1)
}

func (o *operation) sample(context.Context) (result outcome, err error) {
	result.bytes, result.flops = productWork(o.Case, o.layout.Length())
	result.Check, result.CheckTolerance = "closed form", oracle.Tolerance(eigen.Precision(o.Precision))
	if o.pairs == nil {
		result.Score = o.time(func() { o.matrix.Apply(o.x, o.x, 1) })
		result.CheckError = o.ladder.ProductError(o.Space, o.layout, o.x)
	} else {
		var table []float64
		result.Score = o.time(func() { table, _, err = backends.Pairs(o.Space, o.layout, o.matrix, o.x, o.spares, o.window) })
		result.CheckError = oracle.WorstRelative(table, o.pairs)
	}
	result.PeakBytes = o.Usage().PeakBytes
	return result, cmp.Or(err, o.Err())
}

// time gives the mean time of work on a fresh input, and the part of it spent on communication.
func (o *operation) time(work func()) (score record.Score) {
	before, runs := o.Usage().CommunicationSeconds, 0.0
	score.Seconds = meanSeconds(func() { o.reset(); runs++ }, work)
	score.CommunicationSeconds = (o.Usage().CommunicationSeconds - before) / runs
	return score
}

func (o *operation) sweep() float64 {
	return meanSeconds(func() {}, func() { o.Scale(o.x, -1) })
}
