// Package backends defines what the solvers need from a machine: vectors that it owns, and a
// handful of whole-vector operations on them. Each subfolder is one implementation.
package backends

import (
	"github.com/merw-bench/merw/internal/model/lattice"
)

// Precision is the number type in which vectors are stored. Sums are always float64.
type Precision string

// The precisions, named as on the command line.
const (
	Float64 Precision = "f64"
	Float32 Precision = "f32"
)

// Bytes is the size of one number.
func (p Precision) Bytes() int64 {
	if p == Float32 {
		return 4
	}
	return 8
}

// Config is what a Space is opened for.
type Config struct {
	Width int // at least 2
	// Folded vectors are flip-symmetric, x[i] = x[2^Width-1-i], and store only their first half.
	// Indices, lengths and sums then refer to that half. Every layer must be flip-symmetric too,
	// without Flip, and a window must leave out the last site.
	Folded    bool
	Precision Precision
	Threads   int    // at least 1
	ISA       string // instruction set to force; empty for the best
	Device    int    // which GPU
	Ranks     int    // how many processes of a cluster to use; 0 for all
}

// Bits is the base-2 logarithm of the stored length of a vector.
func (c Config) Bits() int {
	if c.Folded {
		return c.Width - 1
	}
	return c.Width
}

// VectorBytes is the size of one vector, without any padding.
func (c Config) VectorBytes() int64 { return c.Precision.Bytes() << c.Bits() }

// Info describes a backend that can run here.
type Info struct {
	Variant string // the instruction set, BLAS kernel or GPU in use
	Library string // name and version of the library or driver underneath, if any
	// StoresMatrix marks the baseline, which has neither folded vectors nor float32.
	StoresMatrix bool
	// OnDevice is set when vectors live in device memory, of which DeviceBytes are free.
	OnDevice    bool
	DeviceBytes int64
	// Ranks is how many processes share the vectors, or 0 for a backend that lives in this one. Then
	// Footprint is that of each process, and at most RanksPerHost of them share a host. Each runs
	// RankThreads threads, which may be fewer than the config asks for, and has RankBytes free.
	Ranks, RanksPerHost, RankThreads int
	RankBytes                        int64
	// StandIn is set when a test double plays the hardware. Its timings must never be shown.
	StandIn bool
}

// Footprint is an upper bound on memory, in bytes.
type Footprint struct{ Host, Device int64 }

// Backend is one way to run the operations of a Space.
type Backend interface {
	Name() string
	// Probe tells whether the backend can run, and with this config if it has a Width. If not, the
	// error is a refusal that says why and what to do.
	Probe(config Config) (Info, error)
	// Footprint bounds what a Space holds with so many vectors, up to three distinct diagonals, and
	// one call of Pairs with its result. It allocates nothing large.
	Footprint(config Config, vectors int, window lattice.Window) Footprint
	Open(config Config) (Space, error)
}

// Vector is a handle that only the Space that made it understands.
type Vector any

// Term is Scale times a vector.
type Term struct {
	Scale  float64
	Vector Vector
}

// Sum is a linear combination. The first term is required; later ones may be left zero.
type Sum [3]Term

// Vectors owns vectors of one length. It serves one goroutine at a time, and each operation has
// finished when it returns. Results do not depend on the number of threads.
//
// After an operation fails, Err reports why, and later operations do nothing and return
// meaningless values.
type Vectors interface {
	// NewVector returns a vector with unspecified entries, which lives until Close.
	NewVector() (Vector, error)
	// Scale multiplies x by c in one in-place pass: the sweep that speeds are stated in.
	Scale(x Vector, c float64)
	// Combine sets dst, which may be among the terms, to the sum and returns dst·dst.
	Combine(dst Vector, sum Sum) float64
	Dot(x, y Vector) float64
	// Sketch appends to dst a fixed linear image of x, of at most MaxSketch numbers, whose norm
	// estimates that of x: entries are summed into buckets with pseudo-random signs.
	Sketch(dst []float64, x Vector) []float64
	// Read copies entries of x, from offset on, into dst.
	Read(x Vector, offset int64, dst []float64)
	// Write copies src into x, from offset on.
	Write(x Vector, offset int64, src []float64)
	// PeakBytes is the most memory the space has held, on host and device together.
	PeakBytes() int64
	Err() error
	Close() error
}

// Space is Vectors indexed by rows of two-state sites, with the operators that act on those.
type Space interface {
	Vectors
	// Fill sets x to the weights of the diagonal.
	Fill(x Vector, weights lattice.Diagonal)
	// Weigh sets dst, which may be src, to src times the weights of the graph. A graph never changes,
	// and under Folded it is flip-symmetric.
	Weigh(dst, src Vector, graph *lattice.Graph)
	// Apply sets dst to layer·src. They may be the same vector.
	Apply(dst, src Vector, layer lattice.Layer)
	// Pairs returns x[u]·layer[u,v]·x[v] summed onto the window and normalized, where u is the
	// previous row and the layer is symmetric. It may overwrite x: applying rest to what it leaves
	// gives the layer times the original x.
	Pairs(x Vector, layer lattice.Layer, window lattice.Window) (table []float64, rest lattice.Layer)
}

// Communicator is a Space whose vectors lie in several processes.
type Communicator interface {
	// CommunicationSeconds is how long this process has spent, in products and pair tables, on
	// moving parts of vectors, waiting for them, and mixing them with its own.
	CommunicationSeconds() float64
}

// MaxSketch bounds the length of a sketch.
const MaxSketch = 1 << 17

// Step is a product with the vector updates around it, which a backend may fuse into its passes.
type Step struct {
	// Src is first set to Sum. Then Tally, if there is one, is set to TallySum.
	Src, Tally    Vector
	Sum, TallySum Sum
	// Dst, which is neither of those but may be among the terms, is last set to the product of Src.
	Dst     Vector
	WantDot bool
}

// Fuser is a Space that saves memory traffic by running a Step as one operation.
type Fuser interface {
	Step(Step, lattice.Layer) (srcSquare, srcDotDst float64)
}

// On runs the step with a layer. It returns Src·Src and, if wanted, Src·Dst.
func (s Step) On(space Space, layer lattice.Layer) (srcSquare, srcDotDst float64) {
	if fuser, ok := space.(Fuser); ok {
		return fuser.Step(s, layer)
	}
	return s.Around(space, func() { space.Apply(s.Dst, s.Src, layer) })
}

// Around runs the step as separate operations, with multiply for the product.
func (s Step) Around(vectors Vectors, multiply func()) (srcSquare, srcDotDst float64) {
	srcSquare = vectors.Combine(s.Src, s.Sum)
	if s.Tally != nil {
		vectors.Combine(s.Tally, s.TallySum)
	}
	multiply()
	if s.WantDot {
		srcDotDst = vectors.Dot(s.Src, s.Dst)
	}
	return srcSquare, srcDotDst
}

// SketchSign is the pseudo-random sign, ±1, that a sketch gives to its nth run of entries.
func SketchSign(n int) float64 {
	h := uint64(n+1) * 0x9e3779b97f4a7c15
	h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>27) * 0x94d049bb133111eb
	return float64(h>>63)*2 - 1
}
