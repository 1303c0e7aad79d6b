// Package backends is the contract between merw's solvers and the machine that does their arithmetic.
//
// A [Backend] plans and opens a [Space]: vectors indexed by the rows of a lattice, with a handful of
// whole-vector operations. The space compiles an [Operator], which is a list of gates, into its own
// passes over memory. Everything else is written once, against these.
//
// Four shortcuts are optional, and have plain defaults: [eigen.Stepper], [eigen.Adder], [eigen.Sketcher] and [PairCounter].
// A backend that is also a [Multiplier] solves the infinite plane.
//
// Each subfolder is one backend, but for conformance, the suite that every backend must pass, and all,
// which registers the built-in ones. [Register] adds your own.
package backends

import "github.com/merw-bench/merw/eigen"

// Backend is one way to do the arithmetic.
type Backend interface {
	Traits() Traits
	// Plan says how the backend would serve the request, and allocates nothing large. Its error says
	// why it cannot, and what to do. A request without Sites asks only whether the backend runs here.
	// Callers use [PlanFor], which checks the Traits first.
	Plan(Request) (Plan, error)
	// Open serves a request that Plan has accepted.
	Open(Request) (Space, error)
}

// Traits is what is known of a backend even where it cannot run.
type Traits struct {
	// Name is the value of --backend, and stands in records.
	Name string
	// MaxSymbols bounds the alphabet, or is 0 for no bound.
	MaxSymbols int
	// Float32 is set if the backend has that precision, besides float64.
	Float32 bool
	// ISAs lists the instruction sets that Config.ISA may force on this machine, best first.
	ISAs []string
	// Priority decides what "auto" means: the backend with the highest. It is 0 for one that must be
	// asked for, or cannot run here.
	Priority int
	// Reference marks the portable backend, over which reports state speed-ups.
	Reference bool
	// StoresMatrix marks a backend whose memory and set-up grow with the square of a vector.
	StoresMatrix bool
	// UsesBLAS marks a backend that shares its library with other programs that merw is timed against.
	UsesBLAS bool
	// Join, if set, comes first in main. It may keep a process that only serves others from returning.
	Join func() (leave func())
	// Release, if set, lets go of every device that has no open Space, so that another process can have
	// it. The next Plan or Open takes it again.
	Release func()
}

// Config is how to run, whatever the model.
type Config struct {
	Precision eigen.Precision
	Threads   int    // at least 1
	ISA       string // the instruction set to force; empty for the best
	Device    int    // which GPU
	Ranks     int    // how many processes of a cluster to use; 0 for all
}

// Request is what a Space is planned and opened for.
type Request struct {
	Basis
	Config
	// Vectors is how many the plan allows for. More may be asked for later.
	Vectors int
	// Window is where a pair table will be taken. It is zero if there will be none.
	Window Window
}

// Plan is how a backend would serve a request, and what that costs.
type Plan struct {
	Variant string // the instruction set, BLAS kernel or GPU in use
	Library string // name and version of the library or driver underneath, if any
	// Layout is the rows that a vector stores. Basis.EveryRow always does.
	Layout Layout

	// HostBytes and DeviceBytes bound the memory of each process, with the requested vectors, three
	// compiled operators and one pair table. PairBytes of HostBytes are held only to make that table.
	HostBytes, DeviceBytes, PairBytes int64
	// PairsInPlace is set if a pair table needs no spare vector.
	PairsInPlace bool

	// FreeDeviceBytes is above 0 if the vectors live on a device. Variant is then its name, and DeviceKind
	// is "gpu", "accelerator", "cpu" or "other".
	FreeDeviceBytes int64
	DeviceKind      string
	// Float32Only is set for a device without float64. [PlanFor] refuses that precision on it.
	Float32Only bool
	// Ranks is how many processes share the vectors, or 0 for a backend that lives in this one. At
	// most RanksPerHost of them share a host. Each runs RankThreads threads, which may be fewer than
	// the config asks for, and has FreeRankBytes of memory.
	Ranks, RanksPerHost, RankThreads int
	FreeRankBytes                    int64
	// StandIn is set when a test double plays the hardware. Its timings must never be shown.
	StandIn bool
}

// Space owns vectors with an entry for each row of its plan's layout. They live until Close.
type Space interface {
	eigen.Vectors
	// Fill sets x to the value at every row.
	Fill(x eigen.Vector, value float64)
	// Compile readies an operator for these vectors. The result needs no closing, and may keep the gates,
	// which must not change. Every backend takes diagonals on up to two sites, and Kronecker products as
	// a model makes them. For other gates the error may match [errors.ErrUnsupported].
	Compile(Operator) (eigen.Operator, error)
	Usage() Usage
	Close() error
}

// Usage is what a Space has taken so far.
type Usage struct {
	// PeakBytes is the most memory held, on host and device together, by one process.
	PeakBytes int64
	// CommunicationSeconds is the time spent on moving parts of vectors between processes.
	CommunicationSeconds float64
}
