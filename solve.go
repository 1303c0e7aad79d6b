package merw

import (
	"context"
	"time"

	_ "github.com/merw-bench/merw/backends/all" // the built-in backends
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/observe"
	"github.com/merw-bench/merw/internal/solve"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

var (
	// ErrRefused matches the errors that reject a request: a value out of range, too little
	// memory, a backend that cannot run, or an unusable checkpoint.
	ErrRefused = refusal.Err
	// ErrNoConvergence matches the errors of a solve that did not reach its tolerance.
	ErrNoConvergence = eigen.ErrNoConvergence
	// ErrUnresolved matches the errors of a solve whose answer lies below the rounding of its
	// precision, as when two phases all but tie. They match ErrNoConvergence too.
	ErrUnresolved = eigen.ErrUnresolved
)

// Solve finds the dominant eigenvector of the model's transfer matrix and the scanning model that
// follows from it. It looks at ctx between products. Calls may run side by side, but each plans as
// if the free memory were its own.
//
// If the answer is found and only a file cannot be written, as on a full disk, the result comes with the error.
func Solve(ctx context.Context, model Model, options Options) (*Result, error) {
	started := time.Now()
	job, err := newJob(model, options, nil)
	if err != nil {
		return nil, err
	}
	result, _, err := job.run(ctx, started)
	if err != nil {
		return nil, err
	}
	return result, result.unsaved
}

// job is a planned strip or plane.
type job interface {
	Plan() solve.Plan
	Estimate(context.Context) (time.Duration, error)
	run(ctx context.Context, started time.Time) (*Result, observe.Answers, error)
}

type stripJob struct{ *solve.Job }

func (j stripJob) run(ctx context.Context, started time.Time) (*Result, observe.Answers, error) {
	solution, err := j.Run(ctx)
	if err != nil {
		return nil, observe.Answers{}, err
	}
	r := newResult(j.Plan(), solution, started)
	r.Exact = compareExact(j.Strip, r)
	return r, solution.Answers, nil
}

func newResult(plan solve.Plan, s *solve.Solution, started time.Time) *Result {
	r := &Result{
		LogLambda: s.LogLambda, Energy: s.Energy, Entropy: s.Entropy, Magnetization: s.Magnetization, Table: s.Table,
		Thermo: (*Thermo)(s.Thermo), Gap: (*Gap)(s.Gap), Levels: newLevels(s.Levels), Unresolved: s.Unresolved,
		Residual: s.Residual, ResidualEstimated: s.ResidualEstimated, Matvecs: s.Products, ResumedMatvecs: s.ResumedProducts,
		PeakBytes: s.PeakBytes, Plan: Plan(plan), unsaved: s.Unsaved,
	}
	if s.Timed {
		r.Seconds = time.Since(started).Seconds()
	}
	return r
}
