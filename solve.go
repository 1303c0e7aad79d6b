package merw

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"path/filepath"
	"time"

	"github.com/merw-bench/merw/internal/atomicfile"
	"github.com/merw-bench/merw/internal/backends"
	"github.com/merw-bench/merw/internal/eigen"
	"github.com/merw-bench/merw/internal/refusal"
	"github.com/merw-bench/merw/internal/scan"
	"github.com/merw-bench/merw/internal/vectorfile"
)

var (
	// ErrRefused matches the errors that reject a request: a value out of range, too little
	// memory, a backend that cannot run, or an unusable checkpoint.
	ErrRefused = refusal.Err
	// ErrNoConvergence matches the errors of a solve that did not reach its tolerance.
	ErrNoConvergence = eigen.ErrNoConvergence
)

// Solve finds the dominant eigenvector of the model's transfer matrix and the scanning model that
// follows from it. It looks at ctx between products. Calls may run side by side, but each plans as
// if the free memory were its own.
func Solve(ctx context.Context, model Model, options Options) (*Result, error) {
	started := time.Now()
	j, err := newJob(model, options)
	if err != nil {
		return nil, err
	}
	saved, err := j.inspectFiles()
	if err != nil {
		return nil, err
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	space, err := j.backend.Open(j.config)
	if err != nil {
		return nil, err
	}
	result, err := j.run(ctx, space, saved)
	if err = cmp.Or(err, space.Close()); err != nil {
		return nil, err
	}
	if !j.info.StandIn {
		result.Seconds = time.Since(started).Seconds()
	}
	return result, nil
}

// inspectFiles refuses a file that would fail after the work, and finds the checkpoint to resume.
func (j *job) inspectFiles() (*vectorfile.Checkpoint, error) {
	checkpoint, vector := j.options.Checkpoint, j.options.SaveVector
	for _, path := range []string{checkpoint, vector} {
		if path == "" {
			continue
		}
		if err := atomicfile.CheckWritable(path); err != nil {
			return nil, refusal.Errorf("%w; name another file", err)
		}
	}
	if checkpoint == "" {
		return nil, nil
	}
	absoluteCheckpoint, _ := filepath.Abs(checkpoint)
	if absoluteVector, _ := filepath.Abs(vector); absoluteVector == absoluteCheckpoint {
		return nil, refusal.Errorf("%s is named for both the checkpoint and the vector: use two files", vector)
	}
	return vectorfile.InspectCheckpoint(checkpoint, vectorfile.NewProblem(j.strip, j.config))
}

// begin allocates the vectors and starts the iteration, from the checkpoint if there is one.
func (j *job) begin(space backends.Space, saved *vectorfile.Checkpoint) (_ *eigen.Iteration, err error) {
	vectors := make([]backends.Vector, j.method.Vectors(j.transfer.Layer))
	for i := range vectors {
		if vectors[i], err = space.NewVector(); err != nil {
			return nil, err
		}
	}
	state := eigen.State{Method: j.method}
	if saved == nil {
		space.Fill(vectors[0], j.strip.Start())
	} else if state, err = saved.Load(space, j.method, vectors); err != nil {
		return nil, err
	}
	problem := eigen.Problem{Space: space, Precision: j.config.Precision, Layer: j.transfer.Layer, Tolerance: j.options.Tolerance}
	return eigen.New(problem, state, vectors), nil
}

func (j *job) run(ctx context.Context, space backends.Space, saved *vectorfile.Checkpoint) (*Result, error) {
	it, err := j.begin(space, saved)
	if err != nil {
		return nil, err
	}
	resumed := it.Products
	proceed := func() error {
		if j.options.Progress != nil {
			j.options.Progress(Progress{Matvecs: it.Products, Residual: it.Residual})
		}
		if it.Products-resumed >= j.options.MaxMatvecs {
			return it.Unconverged("raise --max-matvecs or --tol")
		}
		return ctx.Err()
	}
	if err := j.iterate(it, proceed); err != nil {
		return nil, err
	}

	measurement := scan.Measurement{Strip: j.strip, Iteration: it, Proceed: proceed}
	model, err := measurement.Model(j.context)
	if err != nil {
		return nil, err
	}
	if j.options.SaveVector != "" {
		measurement.Advance()
		if err := vectorfile.SaveNPY(j.options.SaveVector, space, j.config, it.Vectors[0]); err != nil {
			return nil, err
		}
	}
	result := &Result{
		LogLambda: j.transfer.LogScale + math.Log(it.Eigenvalue),
		Energy:    model.Energy, Entropy: model.Entropy, Magnetization: model.Magnetization, Table: model.Table,
		Residual: it.Residual, ResidualEstimated: it.Estimated, Matvecs: it.Products, ResumedMatvecs: resumed,
		PeakBytes: space.PeakBytes(), Plan: j.plan(),
	}
	result.Exact = compareExact(j.strip, result)
	return result, nil
}

// iterate runs to convergence and keeps the checkpoint up to date.
func (j *job) iterate(it *eigen.Iteration, proceed func() error) error {
	path, lastSaved := j.options.Checkpoint, time.Now()
	for {
		if err := it.Step(); err != nil {
			return err
		}
		var stop error
		if !it.Converged {
			stop = proceed()
		}
		done := it.Converged || stop != nil
		if path != "" && (done || time.Since(lastSaved) >= j.options.CheckpointInterval) {
			if err := vectorfile.SaveCheckpoint(path, vectorfile.NewProblem(j.strip, j.config), it); err != nil {
				return err
			}
			if stop != nil {
				return fmt.Errorf("%w; the same command resumes from %s", stop, path)
			}
			lastSaved = time.Now()
		}
		if done {
			return stop
		}
	}
}
