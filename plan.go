package merw

import (
	"context"
	"time"
)

// Plan is how a model gets solved.
type Plan struct {
	Before    int     `json:"before"`
	After     int     `json:"after"`
	Backend   string  `json:"backend"`
	Variant   string  `json:"variant"` // the instruction set, BLAS kernel or GPU
	Solver    string  `json:"solver"`
	Precision string  `json:"precision"`
	Threads   int     `json:"threads"`         // of each rank, if there are ranks
	Ranks     int     `json:"ranks,omitempty"` // the processes of the mpi backend
	Tolerance float64 `json:"tolerance"`
	// Symmetry is set when spin-flip symmetry halves the vectors.
	Symmetry bool `json:"symmetry"`
	// Reduction is "none", "flip" or "sublattice", which takes the flip too if Symmetry is set.
	Reduction string `json:"reduction"`
	// Vectors is how many vectors are held, and Entries how many numbers each stores. Lanczos may take
	// BasisVectors more, to keep its basis.
	Vectors      int `json:"vectors"`
	BasisVectors int `json:"basis_vectors,omitempty"`
	// Bond is set for the plane, which holds no vector: the most that a plan may take, or what a result took.
	Bond    int   `json:"bond,omitempty"`
	Entries int64 `json:"entries"`
	// PlannedBytes bounds the memory of a process that does nothing else, or of each rank. A solve that
	// meets two close phases may take more vectors, within MaxMemory, and its Result then says so.
	PlannedBytes       int64 `json:"planned_bytes"`
	PlannedDeviceBytes int64 `json:"planned_device_bytes,omitempty"`
}

// NewPlan checks a request and returns the plan that [Solve] would follow. It allocates no vector of
// the model's size. Its errors match [ErrRefused].
func NewPlan(model Model, options Options) (Plan, error) {
	job, err := newJob(model, options, nil)
	if err != nil {
		return Plan{}, err
	}
	return Plan(job.Plan()), nil
}

// Estimate predicts roughly how long [Solve] would take. It counts products on narrow strips, and
// times one on a vector of at most 128 MiB. It solves the plane for a moment.
func Estimate(ctx context.Context, model Model, options Options) (time.Duration, error) {
	job, err := newJob(model, options, nil)
	if err != nil {
		return 0, err
	}
	return job.Estimate(ctx)
}
