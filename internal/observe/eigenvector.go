// Package observe reads quantities off the dominant eigenvector ψ of a strip: the scanning model, the
// probabilities of patterns, correlations, derivatives of ln λ, and the second eigenvalue. It first makes
// sure that ψ is that eigenvector, and as accurate as each quantity needs.
package observe

import (
	"cmp"
	"math"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/model"
)

// Eigenvector is an iteration on a strip's transfer matrix, divided by exp(LogScale). It keeps ψ in its
// first vector. Measurements overwrite the others, and count their products there.
type Eigenvector struct {
	*eigen.Iteration
	Strip    model.Strip
	Space    backends.Space
	Layout   backends.Layout
	LogScale float64
	// Unresolved has a line for each value that a measurement has declined, with what would help.
	Unresolved []string

	failure error
}

// Err is the first failure of the backend. After one, measurements are meaningless.
func (e *Eigenvector) Err() error { return cmp.Or(e.failure, e.Space.Err()) }

// Compile leaves any error to Err.
func (e *Eigenvector) Compile(operator backends.Operator) eigen.Operator {
	compiled, err := e.Space.Compile(operator)
	if err != nil {
		e.failure = cmp.Or(e.failure, err)
		return failedOperator{}
	}
	return compiled
}

type failedOperator struct{}

func (failedOperator) Apply(_, _ eigen.Vector, _ float64) {}

// Weights returns a function that sets a vector to the weights of a diagonal.
func (e *Eigenvector) Weights(diagonal backends.Operator) func(eigen.Vector) {
	return func(x eigen.Vector) {
		e.Space.Fill(x, 1)
		e.Compile(diagonal).Apply(x, x, 1)
	}
}

// LogLambda is the logarithm of the eigenvalue.
func (e *Eigenvector) LogLambda() float64 { return e.LogScale + math.Log(e.Eigenvalue) }

func (e *Eigenvector) psi() eigen.Vector { return e.Vectors[0] }

// phi weighs a row by all that may follow it, as psi does by all that went before.
func (e *Eigenvector) phi() eigen.Vector { return e.Left() }

// normalize gives ψ the norm 1, and φ the product 1 with it.
func (e *Eigenvector) normalize() {
	e.Space.Scale(e.psi(), 1/math.Sqrt(e.Space.Dot(e.psi(), e.psi())))
	if e.Transposed != nil {
		e.Space.Scale(e.phi(), 1/e.Space.Dot(e.phi(), e.psi()))
	}
}

func (e *Eigenvector) decline(name, reason string) {
	e.Unresolved = append(e.Unresolved, "cannot resolve the "+name+": "+reason)
}

// remedy puts f64 first, where that is not in use.
func (e *Eigenvector) remedy(otherwise string) string {
	if e.Precision == eigen.Float32 {
		return "use --precision f64"
	}
	return otherwise
}
