package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/merw-bench/merw/bench/internal/record"
)

// longSample is the time beyond which warming up changes nothing, so the first sample counts.
const longSample = 3 * time.Second

// entrant is a trial being measured.
type entrant struct {
	trial
	runner          runner
	warm            bool
	spent           time.Duration
	samples, sweeps []float64
	communication   []float64 // by sample
	worst           outcome   // the sample that did worst in its check
	err             error
}

// batches cuts a group into parts that fit in memory together.
func (p *plan) batches(g group) (batches []group) {
	var host, device int64
	for _, t := range g {
		if len(batches) == 0 || host+p.hostNeed(t, batches[len(batches)-1]) > p.hostBytes || device+t.deviceBytes > cmp.Or(t.device, device) {
			batches, host, device = append(batches, nil), 0, 0
		}
		batch := &batches[len(batches)-1]
		host, device = host+p.hostNeed(t, *batch), device+t.deviceBytes
		*batch = append(*batch, t)
	}
	return batches
}

// hostNeed is the memory that a trial adds to a batch, with the vector for sweeps if it is the
// first to need one.
func (p *plan) hostNeed(t trial, batch group) int64 {
	if t.sweep == hostSweep && !slices.ContainsFunc(batch, func(other trial) bool { return other.sweep == hostSweep || other.sweepsHost() }) {
		return t.hostBytes + p.sweepTrial(t).hostBytes
	}
	return t.hostBytes
}

func (p *plan) sweepTrial(t trial) trial { return p.operationTrial(t.Case, p.fastest) }

// measure times a batch in turns. It fails only on cancellation: any other error ends up in a record.
func (p *plan) measure(ctx context.Context, batch group) ([]*entrant, error) {
	var entrants []*entrant
	var hostSweeper *operation
	for _, t := range batch {
		e := &entrant{trial: t}
		entrants = append(entrants, e)
		if e.runner, e.err = t.open(ctx); e.err != nil {
			continue
		}
		defer func() { e.err = cmp.Or(e.err, e.runner.close()) }()
		if t.sweepsHost() {
			hostSweeper = e.runner.(*operation)
		}
	}
	for _, e := range entrants {
		if e.sweep == hostSweep && e.err == nil && hostSweeper == nil {
			var extra runner
			if extra, e.err = p.sweepTrial(e.trial).open(ctx); e.err == nil {
				defer func() { e.err = cmp.Or(e.err, extra.close()) }()
				hostSweeper = extra.(*operation)
			}
		}
	}

	for active := true; active; {
		active = false
		for _, e := range entrants {
			if !p.finished(e) {
				active = true
				e.take(ctx, hostSweeper)
			}
			if err := ctx.Err(); err != nil {
				return nil, err
			}
		}
	}
	return entrants, nil
}

func (p *plan) finished(e *entrant) bool {
	switch count := len(e.samples); {
	case e.failure() != "":
		return true
	case e.once:
		return count >= 1
	case p.Samples > 0:
		return count >= p.Samples
	default:
		return count >= p.preset.maxSamples || count >= minSamples && e.spent >= p.preset.patience
	}
}

func (e *entrant) take(ctx context.Context, sweeper *operation) {
	start := time.Now()
	result, err := e.runner.sample(ctx)
	elapsed := time.Since(start)
	if e.err = err; err != nil {
		return
	}
	if !(result.CheckError < e.worst.CheckError) || result.Failure != "" {
		e.worst = result
	}
	warmUp := !e.warm && !e.once && elapsed < longSample
	e.warm = true
	if warmUp {
		return
	}
	e.spent += elapsed
	e.samples, e.communication = append(e.samples, result.Seconds), append(e.communication, result.CommunicationSeconds)
	if e.sweep == ownSweep {
		sweeper = e.runner.(*operation)
	}
	if e.sweep != noSweep {
		e.sweeps = append(e.sweeps, sweeper.sweep())
	}
}

func (e *entrant) failure() string {
	switch w := &e.worst; {
	case e.err != nil:
		return e.err.Error()
	case !(w.CheckError <= w.CheckTolerance):
		return fmt.Sprintf("the error against %s is %.3g, above the tolerance %.3g", w.Check, w.CheckError, w.CheckTolerance)
	}
	return e.worst.Failure
}

func (e *entrant) unavailable() bool { return errors.Is(e.err, errUnavailable) }

// record gives a score only to a result that passed its check every time.
func (e *entrant) record() record.Record {
	r := e.worst.Record
	r.Case, r.Library, r.Failure = e.Case, cmp.Or(r.Library, e.library), e.failure()
	if r.Valid = r.Failure == ""; !r.Valid {
		r.Score, r.Solution, r.Errors = record.Score{}, nil, nil
		if !(r.CheckError < math.MaxFloat64) { // JSON has no infinity
			r.CheckError = math.MaxFloat64
		}
		return r
	}
	score := record.NewScore(e.samples)
	score.PeakBytes, score.PeakResidentBytes, score.PlannedBytes = r.PeakBytes, r.PeakResidentBytes, r.PlannedBytes
	score.GBPerSecond, score.GFLOPPerSecond = e.worst.bytes/score.Seconds/1e9, e.worst.flops/score.Seconds/1e9
	if e.Ranks > 1 {
		score.CommunicationSeconds = record.NewScore(e.communication).Seconds
	}
	if len(e.sweeps) > 0 {
		score.SweepSeconds = record.NewScore(e.sweeps).Seconds
		score.Sweeps = score.Seconds / score.SweepSeconds
	}
	r.Score = score
	return r
}
