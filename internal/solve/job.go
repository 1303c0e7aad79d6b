// Package solve plans a job on a backend and runs it: the iteration, its checkpoints, the measurements,
// and the files that it saves.
package solve

import (
	"math"
	"slices"
	"time"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/observe"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// Request is a strip with merw.Options, whose defaults are filled in.
type Request struct {
	Strip   model.Strip
	Context observe.Context
	Inquiry *observe.Inquiry // may be nil

	Backend backends.Backend
	Config  backends.Config
	// Methods are those to choose from, leanest last.
	Methods     []eigen.Method
	Tolerance   float64
	MaxMatvecs  int
	MaxMemory   int64
	Thermo, Gap bool
	Levels      int
	// Reduction is one that must be used, or empty for the fastest.
	Reduction string

	Checkpoint, SaveVector, SaveModel string
	CheckpointInterval                time.Duration
	Progress                          func(products int, residual float64)
}

// Job is a checked request with every choice made.
type Job struct {
	Request
	basis backends.Basis
	// twoSided is set if the matrix is not symmetric, and so has a left vector of its own.
	twoSided bool
	// served is the backend's plan for one vector.
	served backends.Plan
	method eigen.Method
	// minVectors is how many vectors the inquiry needs, or the iteration has taken to resolve its answer.
	minVectors int
	// Lanczos may take so many more vectors to keep its basis, one every so many steps.
	basisVectors, basisStride int
	sublattices               *backends.Sublattices    // nil unless the vectors are reduced by them
	forecasts                 map[eigen.Method]float64 // see forecast
	budget                    memory
}

// NewJob refuses what cannot be done. It allocates no vector of the strip's size.
func NewJob(r Request) (j *Job, err error) {
	r.Context.Lean = r.SaveModel == ""
	j = &Job{Request: r, basis: r.Strip.Basis(), forecasts: map[eigen.Method]float64{}}
	if err := j.checkStrength(); err != nil {
		return nil, err
	}
	// Lanczos is Arnoldi's method for a symmetric matrix, so either name asks for the one that applies.
	j.Methods, j.twoSided = slices.Clone(r.Methods), !r.Strip.Reversible()
	for i, method := range j.Methods {
		if method != eigen.Power {
			j.Methods[i] = map[bool]eigen.Method{false: eigen.Lanczos, true: eigen.Arnoldi}[j.twoSided]
		}
	}
	storages, err := j.storages()
	if err != nil {
		return nil, err
	}
	if err := r.CheckOutputs(); err != nil {
		return nil, err
	}
	var refused error // for the first storage, which is the leanest
	for _, j := range storages {
		if err := j.chooseVectors(); err == nil {
			return j, nil
		} else if refused == nil {
			refused = err
		}
	}
	return nil, refused
}

// chooseVectors gives an inquiry as many as it can use and memory allows.
func (j *Job) chooseVectors() error {
	least := 0
	if j.Inquiry != nil {
		least, j.minVectors = j.Inquiry.Vectors(j.Strip)
	}
	for ; ; j.minVectors-- {
		if err := j.chooseMethod(); err == nil || j.minVectors <= least {
			return err
		}
	}
}

// checkStrength keeps the factors of the weights within the range of the number type. Only those of
// the plain Ising strip are known to stay in range at any strength.
func (j *Job) checkStrength() error {
	strip, limit := j.Strip, 100.0
	if len(strip.Bonds) > 1 {
		limit = 20
	}
	if j.Config.Precision == eigen.Float32 {
		limit /= 5
	}
	if strip.Ising != nil {
		limit = 1000
	}
	if strength := math.Abs(strip.Beta) * strip.LargestEnergy(); strength > limit {
		return refusal.Errorf("beta times the largest coupling or field is %.6g, above the limit of %g for this model in %s: lower one of them",
			strength, limit, j.Config.Precision)
	}
	return nil
}

// indefinite reports whether the vectors may hold an eigenvalue near -λ.
func (j *Job) indefinite() bool {
	return j.Strip.MayAlternate() && (j.Strip.Linked() || !j.staysSymmetric())
}
