// Package transfer puts the transfer matrix of any strip on a backend.
package transfer

import (
	"fmt"
	"math"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/alphabet"
	"github.com/merw-bench/merw/backends/internal/host"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// hosted is a backend that can lend its CPU kernels to package alphabet.
type hosted interface {
	Kernels(backends.Config) host.Kernels
}

// Request is what a Scheme is made for.
type Request struct {
	Strip   lattice.Strip
	Window  lattice.Window
	Backend backends.Backend
	Config  backends.Config // Width and Folded are filled in
	// Whole asks for a matrix that is right on every vector, and not only on flip-symmetric ones.
	Whole bool
	// Unfolded keeps both halves of a flip-symmetric vector.
	Unfolded bool
}

// Scheme is the way a backend stores and multiplies the vectors of a strip.
type Scheme struct {
	Request
	shape *alphabet.Shape // nil on the two-state kernels
	twoState
}

// NewScheme refuses a strip that the backend cannot serve. It allocates nothing large.
func NewScheme(r Request) (s *Scheme, err error) {
	s = &Scheme{Request: r}
	s.Config.Width, s.Config.Folded = r.Strip.Width, false
	_, onHost := r.Backend.(hosted)
	switch symbols := r.Strip.Symbols(); {
	case onHost && (symbols > 2 || r.Strip.Constrained()):
		s.shape, err = alphabet.NewShape(r.Strip, r.Window)
		return s, err
	case symbols > 2:
		return nil, refusal.Errorf("backend %s serves models with two states, and this one has %d: use simd, purego or blas", r.Backend.Name(), symbols)
	}
	s.twoState = newTwoState(r.Strip, r.Window, r.Whole)
	s.Config.Folded = r.Strip.FlipSymmetric() && !r.Whole && !r.Unfolded && r.Window.High() < r.Strip.Width
	return s, nil
}

// KeepsPrevious reports whether power iteration needs a second vector: to damp an eigenvalue near
// -λ, or for the pair table.
func (s *Scheme) KeepsPrevious() bool { return s.shape != nil || s.transfer.Layer.Flip }

// Length is the number of entries that a vector stores.
func (s *Scheme) Length() int64 {
	if s.shape != nil {
		return s.shape.Length()
	}
	return 1 << s.Config.Bits()
}

// Layout tells apart the orders in which schemes store the same strip.
func (s *Scheme) Layout() string {
	if s.shape == nil {
		return ""
	}
	return fmt.Sprint("groups ", s.shape.Groups())
}

// Footprint bounds the memory of the matrix with so many vectors.
func (s *Scheme) Footprint(vectors int) backends.Footprint {
	if s.shape == nil {
		return s.Backend.Footprint(s.Config, vectors, s.Window)
	}
	if s.Length() > math.MaxInt>>10 {
		return backends.Footprint{Host: math.MaxInt64 / 2}
	}
	return backends.Footprint{Host: s.shape.Footprint(s.Config, vectors)}
}

// ContractionBytes is the part of the footprint that the matrix holds only while it makes a pair table.
func (s *Scheme) ContractionBytes() int64 {
	if s.shape != nil {
		return 0
	}
	smallest := lattice.Window{Mid: s.Window.Mid, After: 1}
	return max(0, s.Footprint(1).Host-s.Backend.Footprint(s.Config, 1, smallest).Host)
}

// Open returns the matrix, which must be closed.
func (s *Scheme) Open() (backends.Matrix, error) {
	if s.shape != nil {
		return s.shape.Open(s.Strip, s.Config, s.Backend.(hosted).Kernels(s.Config)), nil
	}
	space, err := s.Backend.Open(s.Config)
	if err != nil {
		return nil, err
	}
	return &layered{Space: space, twoState: s.twoState, length: s.Length()}, nil
}
