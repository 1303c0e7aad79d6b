package bench

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os/exec"
	"strings"
	"time"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/backends"
	"github.com/merw-bench/merw/internal/lattice"
	"github.com/merw-bench/merw/internal/oracle"
	"github.com/merw-bench/merw/internal/record"
)

// sampler is a runner that holds nothing between samples.
type sampler func(context.Context) (outcome, error)

func (s sampler) sample(ctx context.Context) (outcome, error) { return s(ctx) }
func (s sampler) close() error                                { return nil }
func (s sampler) open(context.Context) (runner, error)        { return s, nil }

func (p *plan) request(c record.Case, s series) (merw.Ising, merw.Options) {
	model := merw.NewIsing(c.Width, c.J)
	model.Mu = c.Mu
	options := merw.Options{
		Before: &c.Before, After: &c.After, Backend: c.Backend, ISA: s.isa,
		Solver: c.Solver, Precision: c.Precision, Threads: c.Threads, MaxMemory: p.MaxMemory,
	}
	if s.info.OnDevice {
		options.Device = p.Device
	}
	return model, options
}

// solveTrial times the whole job, from planning to the scanning model, in this process.
func (p *plan) solveTrial(c record.Case, s series) trial {
	model, options := p.request(c, s)
	t := trial{Case: c, library: s.info.Library}
	_, t.obstacle = merw.NewPlan(model, options)
	t.open = sampler(func(ctx context.Context) (outcome, error) {
		result, err := merw.Solve(ctx, model, options)
		if err != nil {
			return outcome{}, err
		}
		return judge(ctx, c, result)
	}).open
	return t
}

// processTrial is solveTrial in a process of its own, whose peak memory is then that of the job.
func (p *plan) processTrial(c record.Case, s series) trial {
	t := p.solveTrial(c, s)
	_, options := p.request(c, s)
	arguments := strings.Fields(fmt.Sprintf(
		"solve --json --width=%d --j=%v --mu=%v --before=%d --after=%d --backend=%s --isa=%s --device=%d --solver=%s --precision=%s --threads=%d",
		c.Width, c.J, c.Mu, c.Before, c.After, c.Backend, s.isa, options.Device, c.Solver, c.Precision, c.Threads))
	if p.MaxMemory > 0 {
		arguments = append(arguments, fmt.Sprint("--max-memory=", p.MaxMemory))
	}
	t.once = true
	t.open = sampler(func(ctx context.Context) (outcome, error) {
		var stderr bytes.Buffer
		command := exec.CommandContext(ctx, p.executable, arguments...)
		command.Stderr = &stderr
		stdout, err := command.Output()
		if err != nil {
			return outcome{}, childFailure(ctx, err, stderr.String())
		}
		var reply struct {
			merw.Result
			PeakResidentBytes int64 `json:"peak_resident_bytes"`
		}
		if err := json.Unmarshal(stdout, &reply); err != nil {
			return outcome{}, err
		}
		result, err := judge(ctx, c, &reply.Result)
		result.PeakResidentBytes = reply.PeakResidentBytes
		return result, err
	}).open
	return t
}

// childFailure describes a dead child by its last words. Ctrl-C reaches the child too, perhaps
// first, and must not count as its failure.
func childFailure(ctx context.Context, err error, stderr string) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(200 * time.Millisecond):
	}
	if stderr = strings.TrimSpace(stderr); stderr != "" {
		return fmt.Errorf("%w: %s", err, stderr[strings.LastIndexByte(stderr, '\n')+1:])
	}
	return err
}

// judge turns the result of a job into a checked outcome.
func judge(ctx context.Context, c record.Case, result *merw.Result) (o outcome, err error) {
	o.Seconds, o.PeakBytes, o.PlannedBytes = result.Seconds, result.PeakBytes, result.PlannedBytes
	o.bytes, o.flops = productWork(backends.Config{Width: c.Width, Folded: result.Symmetry, Precision: backends.Precision(c.Precision)})
	o.bytes, o.flops = o.bytes*float64(result.Matvecs), o.flops*float64(result.Matvecs)
	o.Solution = &record.Solution{
		LogLambda: result.LogLambda, Energy: result.Energy, Entropy: result.Entropy, Magnetization: result.Magnetization,
		Residual: result.Residual, Matvecs: result.Matvecs, Solver: result.Solver,
	}
	if c.Suite == record.Accuracy && c.Before+c.After <= 4 {
		o.Solution.Table = result.Table
	}
	if c.Mu != 0 {
		return o, checkAgainstNarrowStrip(ctx, c, &o)
	}
	checkAgainstKaufman(c, &o)
	return o, nil
}

// checkAgainstKaufman also splits up the error of the entropy.
func checkAgainstKaufman(c record.Case, o *outcome) {
	strip := lattice.Ising{Width: c.Width, Jh: c.J, Jv: c.J, Beta: 1, Cyclic: true}
	cylinder, _ := strip.Kaufman()
	plane, _ := strip.Onsager()
	s := o.Solution

	o.Check, o.CheckError = "Kaufman", math.Abs(s.LogLambda/cylinder.LogLambda-1)
	o.CheckTolerance = 1e-12
	energyTolerance := 1e-9
	if c.Precision == string(backends.Float32) {
		o.CheckTolerance, energyTolerance = 1e-6, 1e-4
	}
	if miss := math.Abs(s.Energy - cylinder.Energy); !(miss <= energyTolerance) {
		o.Failure = fmt.Sprintf("the energy is %.3g from Kaufman's, above the tolerance %.3g", miss, energyTolerance)
	}

	entropy := func(logLambda, energy float64) float64 { return (logLambda/float64(c.Width) + energy) / math.Ln2 }
	computed, exact := entropy(s.LogLambda, s.Energy), entropy(cylinder.LogLambda, cylinder.Energy)
	e := &record.Errors{
		Iteration: math.Abs(computed - exact), Width: math.Abs(exact - plane.Entropy), Context: math.Abs(s.Entropy - computed),
		Entropy: math.Abs(s.Entropy - plane.Entropy), Energy: math.Abs(s.Energy - plane.Energy),
	}
	e.Total = e.Iteration + e.Width + e.Context
	o.Errors = e
}

// checkAgainstNarrowStrip is for a field, where no closed form exists. The field makes correlations
// short, so values per site are those of a much narrower strip, solved by other kernels.
func checkAgainstNarrowStrip(ctx context.Context, c record.Case, o *outcome) error {
	model := merw.NewIsing(min(c.Width, 22), c.J)
	model.Mu = c.Mu
	narrow, err := merw.Solve(ctx, model, merw.Options{Backend: "purego", Solver: "lanczos", Before: &c.Before, After: &c.After})
	if err != nil {
		return err
	}
	s := o.Solution
	o.Check, o.CheckTolerance = fmt.Sprint("purego at width ", model.Width), 1e-8
	o.CheckError = oracle.WorstRelative(
		[]float64{s.LogLambda / float64(c.Width), s.Energy, s.Entropy, s.Magnetization},
		[]float64{narrow.LogLambda / float64(model.Width), narrow.Energy, narrow.Entropy, narrow.Magnetization})
	return nil
}
