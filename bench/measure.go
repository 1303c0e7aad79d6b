package bench

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// longSample is the time beyond which warming up changes nothing, so the first sample counts.
const longSample = 3 * time.Second

// entrant is a trial being measured.
type entrant struct {
	trial
	warm            bool
	spent           time.Duration
	samples, sweeps []float64
	communication   []float64 // by sample
	worst           outcome   // the sample that did worst in its check
	err             error
}

// batches cuts a group into parts that fit in memory together.
func (p *plan) batches(g group) (batches []group) {
	for _, t := range g {
		if last := len(batches) - 1; last >= 0 && p.checkMemory(append(batches[last], t)...) == nil {
			batches[last] = append(batches[last], t)
		} else {
			batches = append(batches, group{t})
		}
	}
	return batches
}

// checkMemory refuses the last of the trials if they do not fit together.
func (p *plan) checkMemory(batch ...trial) error {
	var host, device int64
	for _, t := range p.withLender(batch) {
		host, device = host+t.hostBytes, device+t.deviceBytes
	}
	last := batch[len(batch)-1]
	return cmp.Or(checkFit(last.Case, host, p.hostBytes, "memory"), checkFit(last.Case, device, cmp.Or(last.freeDeviceBytes, device), "device memory"))
}

func checkFit(c record.Case, need, available int64, kind string) error {
	if need <= available {
		return nil
	}
	return refusal.Errorf("width %d on %s needs %s of %s and %s is available: lower the width",
		c.Width, c.Backend, humanize.IBytes(uint64(need)), kind, humanize.IBytes(uint64(available)))
}

// withLender adds a trial that only lends its sweep, if the batch needs one.
func (p *plan) withLender(batch group) group {
	borrower := slices.IndexFunc(batch, func(t trial) bool { return t.borrowsSweep })
	if borrower < 0 || slices.ContainsFunc(batch, func(t trial) bool { return t.lendsSweep }) {
		return batch
	}
	return append(slices.Clip(batch), p.operationTrial(batch[borrower].Case, p.fastest))
}

// measure times a batch in turns. It fails only on cancellation: any other error ends up in a record.
func (p *plan) measure(ctx context.Context, batch group) (entrants []*entrant, err error) {
	var lender *entrant
	for _, t := range p.withLender(batch) {
		e := &entrant{trial: t}
		if t.OnDevice() {
			releaseDevices(t.Backend)
		}
		if t.open != nil {
			e.runner, e.err = t.open(ctx)
		}
		if e.close != nil {
			defer func() { e.err = cmp.Or(e.err, e.close()) }()
		}
		if entrants = append(entrants, e); t.lendsSweep {
			lender = e
		}
	}
	entrants = entrants[:len(batch)]
	for _, e := range entrants {
		if e.borrowsSweep {
			e.sweep, e.err = lender.sweep, cmp.Or(e.err, lender.err)
		}
	}

	for active := true; active; {
		active = false
		for _, e := range entrants {
			if !p.finished(e) {
				active = true
				e.take(ctx)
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

func (e *entrant) take(ctx context.Context) {
	start := time.Now()
	result, err := e.sample(ctx)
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
	if e.sweep != nil {
		e.sweeps = append(e.sweeps, e.sweep())
	}
}

func (e *entrant) failure() string {
	if e.err != nil {
		return e.err.Error()
	}
	return e.worst.failure()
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
