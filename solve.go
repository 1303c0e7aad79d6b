package merw

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"path/filepath"
	"time"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/scan"
	"github.com/merw-bench/merw/internal/solve/vectorfile"
	"github.com/merw-bench/merw/internal/sys/atomicfile"
	"github.com/merw-bench/merw/internal/sys/refusal"
	"github.com/merw-bench/merw/internal/thermo"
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
func Solve(ctx context.Context, model Model, options Options) (*Result, error) {
	started := time.Now()
	j, err := newJob(model, options)
	if err != nil {
		return nil, err
	}
	return j.solve(ctx, started)
}

func (j *job) solve(ctx context.Context, started time.Time) (*Result, error) {
	saved, err := j.inspectFiles()
	if err != nil {
		return nil, err
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	matrix, err := j.Open()
	if err != nil {
		return nil, err
	}
	result, err := j.run(ctx, matrix, saved)
	if err = cmp.Or(err, matrix.Close()); err != nil {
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
	uses := map[string]string{}
	for _, file := range []struct{ use, path string }{{"checkpoint", checkpoint}, {"vector", vector}, {"model", j.options.SaveModel}} {
		if file.path == "" {
			continue
		}
		if err := atomicfile.CheckWritable(file.path); err != nil {
			return nil, err
		}
		absolute, _ := filepath.Abs(file.path)
		if other, taken := uses[absolute]; taken {
			return nil, refusal.Errorf("%s is named for both the %s and the %s: use two files", file.path, other, file.use)
		}
		uses[absolute] = file.use
	}
	if rows := math.Pow(float64(j.Strip.Symbols()), float64(j.Strip.Width)); vector != "" && rows > vectorfile.MaxRows {
		return nil, refusal.Errorf("the vector would have %.3g entries, above the limit of %.3g: drop --save-vector or lower the width", rows, float64(vectorfile.MaxRows))
	}
	if checkpoint == "" {
		return nil, nil
	}
	return vectorfile.InspectCheckpoint(checkpoint, j.problem(), j.Length()*j.Config.Precision.Bytes())
}

func (j *job) problem() vectorfile.Problem { return vectorfile.NewProblem(j.model.name(), j.Scheme) }

// begin allocates the vectors and starts the iteration, from the checkpoint if there is one.
func (j *job) begin(matrix backends.Matrix, saved *vectorfile.Checkpoint) (_ *eigen.Iteration, err error) {
	vectors := make([]backends.Vector, j.vectors(j.method))
	for i := range vectors {
		if vectors[i], err = matrix.NewVector(); err != nil {
			return nil, err
		}
	}
	state := eigen.State{Method: j.method}
	if saved == nil {
		matrix.Start(vectors[0])
	} else if state, err = saved.Load(matrix, j.method, vectors); err != nil {
		return nil, err
	}
	problem := eigen.Problem{
		Matrix: matrix, Precision: j.Config.Precision, KeepsPrevious: j.KeepsPrevious(), Tolerance: j.options.Tolerance,
		Rounding: j.rounding(), Allow: j.allow,
		Nudged: func(change float64) backends.Matrix { return matrix.For(j.Strip.Shifted(change*j.Strip.Beta, 0)) },
	}
	return eigen.New(problem, state, vectors), nil
}

func (j *job) run(ctx context.Context, matrix backends.Matrix, saved *vectorfile.Checkpoint) (*Result, error) {
	it, err := j.begin(matrix, saved)
	if err != nil {
		return nil, err
	}
	resumed := it.Products
	it.Proceed = func() error {
		if j.options.Progress != nil {
			j.options.Progress(Progress{Matvecs: it.Products, Residual: it.Residual})
		}
		if it.Products-resumed >= j.options.MaxMatvecs {
			return it.Unconverged("raise --max-matvecs or --tol")
		}
		return ctx.Err()
	}
	if err := j.iterate(it); err != nil {
		return nil, err
	}
	if err := j.isolate(it); err != nil {
		return nil, err
	}
	result := &Result{ResumedMatvecs: resumed}
	if err := j.measure(result, it); err != nil {
		return nil, err
	}
	j.method = it.Method
	result.Residual, result.ResidualEstimated, result.Plan = it.Residual, it.Estimated, j.plan()
	result.Matvecs, result.PeakBytes, result.Exact = it.Products, matrix.PeakBytes(), compareExact(j.model, j.Strip, result)
	return result, nil
}

// measure fills in all that follows from the eigenvector.
func (j *job) measure(result *Result, it *eigen.Iteration) error {
	if err := it.Settle(0); err != nil {
		return err
	}
	result.LogLambda = it.Matrix.LogScale() + math.Log(it.Eigenvalue)
	if j.ask != nil {
		if err := j.ask(it); err != nil {
			return err
		}
	}
	if j.options.Gap {
		if err := j.measureGap(result, it); err != nil {
			return err
		}
	}
	if j.options.Thermo {
		quantities, err := thermo.Measure(j.Strip, it)
		if err != nil {
			return err
		}
		result.setThermo(j.Strip, quantities)
	}
	measurement := scan.Measurement{Strip: j.Strip, Iteration: it}
	model, err := measurement.Model(j.context)
	result.Energy, result.Entropy, result.Magnetization, result.Table = model.Energy, model.Entropy, model.Magnetization, model.Table
	if err == nil && j.options.SaveModel != "" {
		err = j.saveModel(model)
	}
	if err != nil || j.options.SaveVector == "" {
		return err
	}
	measurement.Advance()
	return vectorfile.SaveNPY(j.options.SaveVector, it.Matrix, j.Config, it.Vectors[0], lattice.Power(j.Strip.Symbols(), j.Strip.Width))
}

// iterate runs to convergence and keeps the checkpoint up to date.
func (j *job) iterate(it *eigen.Iteration) error {
	path, lastSaved := j.options.Checkpoint, time.Now()
	for {
		if err := it.Step(); err != nil {
			return err
		}
		var stop error
		if !it.Converged {
			stop = it.Proceed()
		}
		done := it.Converged || stop != nil
		if path != "" && (done || time.Since(lastSaved) >= j.options.CheckpointInterval) {
			if err := vectorfile.SaveCheckpoint(path, j.problem(), it); err != nil {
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
