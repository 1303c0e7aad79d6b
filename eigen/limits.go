package eigen

// Precision is the number type in which vectors are stored.
type Precision string

// The precisions.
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

// Limits is what a precision can do.
type Limits struct {
	// Epsilon is the spacing of numbers just above 1, and Tiny the smallest normal number.
	Epsilon, Tiny float64
	// Negligible is the probability below which underflow in the vector may spoil it.
	Negligible float64
	// Accuracy is the relative error that rounding may at worst cause in the eigenvector. An answer
	// that it could spoil further is declined.
	Accuracy float64

	tolerance float64 // unless the problem has its own
	// smallestEigenvalue leaves room for its third power, which Lanczos works with, and keeps what
	// underflows in a product negligible.
	smallestEigenvalue float64
	// entryTolerance is the relative error allowed in a probability, in tolerances.
	entryTolerance float64
	// faintestPhase is how much of a probe a phase must hold to be found, in entries of the probe.
	faintestPhase float64
	// negligibleOfTwo is the least Negligible where a probability has an entry each of two eigenvectors.
	negligibleOfTwo float64
	// leastOverlap is how far the left and right eigenvectors must overlap for a residual to be trusted.
	leastOverlap float64
}

// LimitsOf describes a precision.
func LimitsOf(precision Precision) Limits {
	if precision == Float32 {
		return Limits{
			Epsilon: 0x1p-23, Tiny: 0x1p-126, Negligible: 1e-50, Accuracy: 1e-3,
			tolerance: 2e-6, smallestEigenvalue: 1e-12, entryTolerance: 1e3, faintestPhase: 1e-3,
			negligibleOfTwo: 1e-25, leastOverlap: 0.1,
		}
	}
	return Limits{
		Epsilon: 0x1p-52, Tiny: 0x1p-1022, Negligible: 1e-250, Accuracy: 1e-7,
		tolerance: 1e-12, smallestEigenvalue: 1e-80, entryTolerance: 1e4, faintestPhase: 1e-5,
		negligibleOfTwo: 1e-250, leastOverlap: 0.01,
	}
}

// Limits describes the problem's precision.
func (p Problem) Limits() Limits { return LimitsOf(p.Precision) }

// SmallestGap is the least 1 - λ1/λ at which rounding leaves the eigenvector accurate.
func (p Problem) SmallestGap() float64 { return p.Rounding / p.Limits().Accuracy }

// normTolerance is the error allowed in the eigenvector, and so in any mean.
func (p Problem) normTolerance() float64 { return 100 * p.Tolerance }
