// Package record is the file format of benchmark results: JSON Lines, one Record to a line.
// Users keep these files, so a key never changes its meaning within a format version.
package record

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/machine"
)

// Format is the version that this merw writes.
const Format = 1

// The suites, in the order in which they run and are shown.
const (
	Matvec     = "matvec"      // one product on the whole vector
	Reduced    = "reduced"     // one product on the vector that sublattices reduce
	Solve      = "solve"       // the whole job
	Plane      = "plane"       // the whole job on the infinite plane
	Pairs      = "pairs"       // the pair table of a given vector
	Threads    = "threads"     // Matvec on different numbers of threads
	Memory     = "memory"      // the whole job in a process of its own, with its errors
	Accuracy   = "accuracy"    // errors against Onsager across J
	Widest     = "widest"      // the widest strips that fit the machine
	PeerMatvec = "peer-matvec" // Matvec beside other software
	PeerSolve  = "peer-solve"  // Solve beside other software
	PeerPlane  = "peer-plane"  // Plane beside other software
	Scaling    = "scaling"     // Matvec on different numbers of MPI ranks
	Sampling   = "sampling"    // time to an accuracy for the scan and for Monte Carlo
)

// Suites lists every suite.
var Suites = []string{Matvec, Reduced, Solve, Plane, Pairs, Threads, Memory, Accuracy, Widest, PeerMatvec, PeerSolve, PeerPlane, Scaling, Sampling}

// The models.
const (
	Ising       = "ising"
	HardSquares = "hard-squares" // at activity 1
	Potts       = "potts"        // with three states
	BlumeCapel  = "blume-capel"  // without a crystal field
	Cubic       = "cubic"        // a square bar, whose side is the width
)

// CriticalJ is by model. That of BlumeCapel and that of Cubic are numerical estimates.
var CriticalJ = map[string]float64{Ising: model.CriticalCoupling, Potts: math.Log1p(math.Sqrt(3)), BlumeCapel: 1 / 1.69356, Cubic: 0.2216546}

// Case is what was measured. Two records with equal cases are measurements of the same thing.
type Case struct {
	Suite string `json:"suite"`
	Model string `json:"model"`
	// Backend is a backend of merw or, in the peer suites, also the name of a peer.
	Backend string `json:"backend"`
	// Variant is the instruction set, BLAS kernel or name of the device.
	Variant string `json:"variant,omitempty"`
	// DeviceKind is GPU, CPU or another kind of backends.Plan, if the vectors live on a device.
	DeviceKind string `json:"device_kind,omitempty"`
	// Width is 0 for the plane, whose Solver is "corner". Bond is the bond dimension that it was given, if any.
	Width int `json:"width"`
	Bond  int `json:"bond,omitempty"`
	// Precision is f64 or f32, or for a peer also complex64 or complex128.
	Precision string `json:"precision"`
	Threads   int    `json:"threads"`         // of all ranks together
	Ranks     int    `json:"ranks,omitempty"` // the processes of a backend for clusters
	Solver    string `json:"solver,omitempty"`
	// Reduction is that of a whole job, as it ran. The suites that time whole vectors have none.
	Reduction string  `json:"reduction,omitempty"`
	J         float64 `json:"j"`
	Mu        float64 `json:"mu"`
	Before    int     `json:"before,omitempty"`
	After     int     `json:"after,omitempty"`
	// EnergyTolerance is the error of the energy that merw and a peer must both reach on the plane.
	EnergyTolerance float64 `json:"energy_tolerance,omitempty"`
	// MaxMemoryBytes is the budget that the planner was given, if any.
	MaxMemoryBytes int64 `json:"max_memory_bytes,omitempty"`
}

// Two kinds of device.
const (
	GPU = "gpu"
	CPU = "cpu"
)

// OnDevice reports whether the vectors, and so the sweeps, are in a device's memory.
func (c Case) OnDevice() bool { return c.DeviceKind != "" }

// OnPlane reports whether the width is infinite.
func (c Case) OnPlane() bool { return c.Width == 0 }

// SortedWidth puts the plane after every strip.
func (c Case) SortedWidth() int { return cmp.Or(c.Width, model.Infinite) }

// Place names the width, as in "width 20".
func (c Case) Place() string {
	if c.OnPlane() {
		return "width inf"
	}
	return fmt.Sprint("width ", c.Width)
}

// Record is one measurement with everything needed to judge it.
type Record struct {
	Format int `json:"format"`
	// Run is the same in all records of one benchmark run. Only within a run are times comparable
	// as plain ratios. Runs sort by time as text.
	Run  string    `json:"run"`
	Time time.Time `json:"time"`
	Case
	// Library names the library or peer underneath, with its version and tuned settings.
	Library string `json:"library,omitempty"`

	// Valid is set if the result passed Check. An invalid record has a Failure and no Score.
	Valid          bool    `json:"valid"`
	Check          string  `json:"check"`
	CheckError     float64 `json:"check_error"` // the worst relative error found
	CheckTolerance float64 `json:"check_tolerance"`
	Failure        string  `json:"failure,omitempty"`

	Score
	Solution *Solution `json:"solution,omitempty"`
	Errors   *Errors   `json:"errors,omitempty"`
	Sampler  *Sampler  `json:"sampler,omitempty"`
	// Pareto marks, in the memory suite, that no case at the same J has both less resident memory
	// and a total error that is smaller or within 1%.
	Pareto bool `json:"pareto,omitempty"`

	Machine Machine       `json:"machine"`
	Build   machine.Build `json:"build"`
}

// Score is time and memory. A figure that was not measured is zero, and absent from JSON.
type Score struct {
	Seconds float64 `json:"seconds,omitempty"` // the median of Samples
	// SecondsLow and SecondsHigh enclose the true median with the given Confidence: at least 0.95,
	// unless there are too few samples, when they are the extremes. One sample has no interval.
	SecondsLow  float64   `json:"seconds_low,omitempty"`
	SecondsHigh float64   `json:"seconds_high,omitempty"`
	Confidence  float64   `json:"confidence,omitempty"`
	Samples     []float64 `json:"samples,omitempty"`

	// SweepSeconds is the median time of one in-place x[i] *= c pass, and Sweeps is Seconds over it.
	SweepSeconds float64 `json:"sweep_seconds,omitempty"`
	Sweeps       float64 `json:"sweeps,omitempty"`
	// GBPerSecond and GFLOPPerSecond count only the useful work on the stored vector.
	GBPerSecond    float64 `json:"gb_per_second,omitempty"`
	GFLOPPerSecond float64 `json:"gflop_per_second,omitempty"`
	// CommunicationSeconds is the median part of Seconds that rank 0 spent on the sites that number
	// the ranks: moving data, waiting for it, and mixing it in.
	CommunicationSeconds float64 `json:"communication_seconds,omitempty"`

	// PeakBytes is what the backend held, on each rank if there are ranks. PeakResidentBytes is the
	// peak of a whole process that ran only this case.
	PeakBytes         int64 `json:"peak_bytes,omitempty"`
	PeakResidentBytes int64 `json:"peak_resident_bytes,omitempty"`
	PlannedBytes      int64 `json:"planned_bytes,omitempty"`
}

// Solution is the outcome of a whole job.
type Solution struct {
	LogLambda     float64 `json:"log_lambda"`
	Energy        float64 `json:"energy"`
	Entropy       float64 `json:"entropy"`
	Magnetization float64 `json:"magnetization"`
	Residual      float64 `json:"residual"`
	Matvecs       int     `json:"matvecs"`
	Solver        string  `json:"solver,omitempty"` // the one that ran, where the case says auto
	// Table is the scanning model. The accuracy suite keeps it for contexts of up to four sites.
	Table []float64 `json:"table,omitempty"`
	// The plane has LogZ per site in the place of LogLambda, and the Bond dimension that it took.
	LogZ float64 `json:"log_z,omitempty"`
	Bond int     `json:"bond,omitempty"`
}

// Errors are absolute, and per site. All but Energy are of the entropy in bits, where S is the
// thermodynamic entropy (ln λ/w + βU)/ln 2 of the strip.
type Errors struct {
	Iteration float64 `json:"iteration"` // computed S against Kaufman's: iteration and rounding
	Width     float64 `json:"width"`     // Kaufman's S against Onsager's; on the plane, computed S against that
	Context   float64 `json:"context"`   // the scanning model's entropy against computed S
	Total     float64 `json:"total"`     // the sum of those three
	Entropy   float64 `json:"entropy"`   // the scanning model's entropy against Onsager's
	Energy    float64 `json:"energy"`    // against Onsager's
}

// Machine is where a record was measured. It holds no host name, user name or path.
type Machine struct {
	// Label is the user's name for the machine. The default is made from the CPU and thread count.
	Label string `json:"label"`
	machine.Description
}
