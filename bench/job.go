package bench

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/bench/internal/record"
)

// solveTrial times the whole job, from planning to the scanning model, in this process.
func (p *plan) solveTrial(c record.Case, s series) trial {
	job, options := findModel(c.Model).build(c), merw.Options{
		Before: &c.Before, After: &c.After, Backend: c.Backend, ISA: s.config.ISA, Device: s.config.Device,
		Solver: c.Solver, Precision: c.Precision, Threads: c.Threads / max(1, c.Ranks), Reduction: c.Reduction,
		MaxMemory: cmp.Or(c.MaxMemoryBytes, p.MaxMemory),
	}
	if c.OnPlane() {
		options.Solver, options.Bond = "", c.Bond
	}
	t := trial{Case: c, library: s.Library, once: c.Suite == record.Accuracy}
	planned, err := merw.NewPlan(job, options)
	if t.obstacle = err; !c.OnPlane() {
		t.Reduction, options.Reduction = planned.Reduction, planned.Reduction // so that the record tells what ran
		t.deviceBytes, t.freeDeviceBytes = planned.PlannedDeviceBytes, s.FreeDeviceBytes
	}
	t.sample = func(ctx context.Context) (outcome, error) {
		result, err := merw.Solve(ctx, job, options)
		if err != nil {
			return outcome{}, err
		}
		return judge(ctx, c, result)
	}
	return t
}

// processTrial is solveTrial in a process of its own, whose peak memory is then that of the job.
func (p *plan) processTrial(c record.Case, s series) trial {
	t, m := p.solveTrial(c, s), findModel(c.Model)
	size := fmt.Sprintf("--width=%d --solver=%s --reduction=%s", c.Width, c.Solver, t.Reduction)
	if c.OnPlane() {
		size = fmt.Sprint("--width=inf --bond=", c.Bond)
	}
	arguments := strings.Fields(fmt.Sprintf("solve --json %s --before=%d --after=%d --backend=%s --isa=%s --device=%d --precision=%s --threads=%d",
		size, c.Before, c.After, c.Backend, s.config.ISA, s.config.Device, c.Precision, c.Threads))
	if limit := cmp.Or(c.MaxMemoryBytes, p.MaxMemory); limit > 0 {
		arguments = append(arguments, fmt.Sprint("--max-memory=", limit))
	}
	t.deviceBytes = 0                    // they take turns on the device
	t.once = c.Suite != record.PeerSolve // the peers are timed many times
	t.sample = func(ctx context.Context) (outcome, error) {
		arguments := slices.Concat(arguments, strings.Fields(m.flags(c)))
		if m.file != "" {
			dir, err := os.MkdirTemp("", "merw")
			if err != nil {
				return outcome{}, err
			}
			defer func() { _ = os.RemoveAll(dir) }()
			path := filepath.Join(dir, m.name+".toml")
			if err := os.WriteFile(path, []byte(m.file), 0o600); err != nil {
				return outcome{}, err
			}
			arguments = append(arguments, "--model-file="+path)
		}
		releaseDevices("") // or a GPU in exclusive-process mode would refuse the child
		var stderr bytes.Buffer
		command := exec.CommandContext(ctx, p.Executable, arguments...)
		command.Stderr = &stderr
		stdout, err := command.Output()
		if err != nil {
			return outcome{}, childFailure(ctx, err, stderr.String())
		}
		var reply struct {
			merw.Result
			merw.Plane
			PeakResidentBytes int64 `json:"peak_resident_bytes"`
		}
		if err := json.Unmarshal(stdout, &reply); err != nil {
			return outcome{}, err
		}
		if c.OnPlane() {
			reply.Result.Plane = &reply.Plane
		}
		result, err := judge(ctx, c, &reply.Result)
		result.PeakResidentBytes = reply.PeakResidentBytes
		return result, err
	}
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
	if c.Model == record.Ising {
		o.bytes, o.flops = productWork(c, result.Entries)
		o.bytes, o.flops = o.bytes*float64(result.Matvecs), o.flops*float64(result.Matvecs)
	}
	o.Solution = &record.Solution{
		LogLambda: result.LogLambda, Energy: result.Energy, Entropy: result.Entropy, Magnetization: result.Magnetization,
		Residual: result.Residual, Matvecs: result.Matvecs, Solver: result.Solver,
	}
	if c.Suite == record.Accuracy && c.Before+c.After <= 4 {
		o.Solution.Table = result.Table
	}
	switch m := findModel(c.Model); {
	case c.OnPlane():
		o.Solution.LogZ, o.Solution.Bond = result.Plane.LogZ, result.Bond
		checkAgainstOnsager(c, &o, result.Plane)
	case c.Mu != 0:
		err = checkAgainstNarrowStrip(ctx, c, &o)
	case m.check == nil:
		err = m.scaling.check(ctx, m, c, &o)
	default:
		m.check(c, &o)
	}
	return o, err
}
