package solve

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/observe"
	"github.com/merw-bench/merw/internal/sys/atomicfile"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// Solution is all that a job has measured.
type Solution struct {
	observe.ScanningModel
	LogLambda  float64
	Thermo     *observe.Thermo
	Gap        *observe.Gap
	Levels     []observe.Level
	Answers    observe.Answers
	Unresolved []string
	// Unsaved is why a file could not be written once the answer was known.
	Unsaved error

	Residual                  float64
	ResidualEstimated         bool
	Products, ResumedProducts int
	PeakBytes                 int64
	// Timed is false on a stand-in for the hardware.
	Timed bool
}

// Run looks at ctx between products, and only after it has refused what it can.
func (j *Job) Run(ctx context.Context) (_ *Solution, err error) {
	if err := j.CheckFiles(); err != nil {
		return nil, err
	}
	if j.Checkpoint != "" {
		unlock, err := atomicfile.Lock(j.Checkpoint)
		if err != nil {
			return nil, err
		}
		defer unlock()
	}
	saved, err := j.inspectFiles()
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}
	e, err := j.open(saved)
	if err != nil {
		return nil, err
	}
	s := &Solution{ResumedProducts: e.Products, Timed: !j.served.StandIn}
	e.Proceed = func() error {
		if j.Progress != nil {
			j.Progress(e.Products+s.Answers.Products, e.Residual)
		}
		if e.Products-s.ResumedProducts >= j.MaxMatvecs {
			return e.Unconverged("raise --max-matvecs or --tol")
		}
		return cmp.Or(e.Err(), ctx.Err())
	}
	if err = j.iterate(e, s); err == nil {
		err = j.measure(e, s)
	}
	if errors.Is(err, eigen.ErrNilpotent) && j.Strip.Forbids() && j.Strip.LogSpread() < -math.Log(e.Limits().Tiny) {
		err = refusal.Errorf("the model has no allowed configuration at width %d, since its rows cannot go on for ever: forbid less", j.Strip.Width)
	}
	j.method, s.Residual, s.ResidualEstimated, s.Unresolved = e.Method, e.Residual, e.Estimated, e.Unresolved
	s.Products, s.PeakBytes = e.Products, e.Space.Usage().PeakBytes
	return s, cmp.Or(e.Err(), err, e.Space.Close())
}

// inspectFiles refuses a file that would fail after the work, and finds the checkpoint to resume.
func (j *Job) inspectFiles() (*checkpoint, error) {
	if rows := math.Pow(float64(j.basis.Symbols), float64(j.Strip.Width)); j.SaveVector != "" && rows > maxSavedRows {
		return nil, refusal.Errorf("the vector would have %.3g entries, above the limit of %.3g: drop --save-vector or lower the width", rows, float64(maxSavedRows))
	}
	if j.Checkpoint == "" {
		return nil, nil
	}
	return j.inspectCheckpoint()
}

// open compiles the strip on the backend and begins the iteration, from the checkpoint if there is one.
// The space must be closed.
func (j *Job) open(saved *checkpoint) (_ *observe.Eigenvector, err error) {
	vectors, transfer := make([]eigen.Vector, j.vectors(j.method)), j.Strip.Transfer()
	e := &observe.Eigenvector{Strip: j.Strip, Layout: j.served.Layout, LogScale: j.checkpointUnit(transfer)}
	if e.Space, err = j.Backend.Open(j.request(j.mostVectors(j.method))); err != nil {
		return nil, err
	}
	problem := eigen.Problem{
		Space: e.Space, Length: j.length(), Precision: j.Config.Precision, Tolerance: j.Tolerance, Allow: j.allow,
		BasisVectors: j.basisVectors, BasisStride: j.basisStride, Rows: j.rows(),
		Operator: e.Compile(transfer.Operator(e.LogScale)), Start: e.Weights(transfer.Start), Indefinite: j.indefinite(),
		Rounding: j.rounding(), Amplification: math.Exp(transfer.LogScale - e.LogScale),
		Nudged: func(change float64) eigen.Operator {
			nudged := j.Strip.Shifted(change*j.Strip.Beta, 0).Transfer()
			return e.Compile(nudged.Operator(nudged.LogScale + e.LogScale - transfer.LogScale))
		},
	}
	if j.twoSided {
		problem.Transposed = e.Compile(transfer.Operator(e.LogScale).Transposed())
	}
	for i := 0; i < len(vectors) && err == nil; i++ {
		vectors[i], err = e.Space.NewVector()
	}
	state := eigen.State{Method: j.method}
	if err == nil && saved == nil {
		problem.Start(vectors[0])
	} else if err == nil {
		state, err = saved.load(e, j.method, vectors)
	}
	if err = cmp.Or(err, e.Err()); err != nil {
		return nil, cmp.Or(err, e.Space.Close())
	}
	e.Iteration = eigen.New(problem, state, vectors)
	return e, nil
}

// rows is the number that the entries stand for.
func (j *Job) rows() int64 {
	if j.sublattices == nil {
		return j.length()
	}
	return j.basis.EveryRow().Length()
}

// rounding bounds the relative error in an entry of a product: that of the arithmetic on each site,
// and that of the weights, whose logarithms are float64 in either precision.
func (j *Job) rounding() float64 {
	const largestExponent = 700 // a weight that is further down plays no part
	epsilon := eigen.LimitsOf(j.Config.Precision).Epsilon
	return epsilon*(4+float64(j.Strip.Width*(1+min(j.Strip.Reach(), 1)))/2) + 0x1p-52*min(j.Strip.LogSpread()/8, largestExponent)
}

// iterate runs to convergence and keeps the checkpoint up to date.
func (j *Job) iterate(e *observe.Eigenvector, s *Solution) error {
	for lastSaved := time.Now(); ; {
		if err := e.Step(); err != nil {
			return err
		}
		var stop error
		if !e.Converged {
			stop = e.Proceed()
		}
		done := e.Converged || stop != nil
		if j.Checkpoint != "" && e.Err() == nil && (done || time.Since(lastSaved) >= j.CheckpointInterval) {
			if s.Unsaved = j.saveCheckpoint(e); s.Unsaved != nil && !e.Converged {
				return s.Unsaved
			}
			if stop != nil {
				return fmt.Errorf("%w; the same command resumes from %s", stop, j.Checkpoint)
			}
			lastSaved = time.Now()
		}
		if done {
			return stop
		}
	}
}

// measure fills in all that follows from the eigenvector, and saves the files.
func (j *Job) measure(e *observe.Eigenvector, s *Solution) error {
	err := e.Prove()
	if err == nil && j.Inquiry != nil {
		err = e.Answer(j.Inquiry, &s.Answers)
	}
	if err == nil && j.Gap {
		s.Gap, err = e.MeasureGap()
	}
	if err == nil && j.Levels > 0 {
		s.Levels, err = e.MeasureLevels(j.Levels)
	}
	if err == nil && j.Thermo {
		s.Thermo, err = e.MeasureThermo()
	}
	var restore func()
	if s.LogLambda = e.LogLambda(); err == nil {
		s.ScanningModel, restore, err = e.ScanningModel(j.Context)
	}
	if err = cmp.Or(err, e.Err()); err != nil {
		return err
	}
	if j.SaveModel != "" {
		s.Unsaved = errors.Join(s.Unsaved, j.Save(s.ScanningModel))
	}
	if j.SaveVector != "" {
		restore()
		s.Unsaved = errors.Join(s.Unsaved, saveNPY(j.SaveVector, e))
	}
	return nil
}
