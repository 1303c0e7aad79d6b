package eigen

// Vector is a handle that only the Vectors that made it understands.
type Vector any

// Term is Scale times a vector.
type Term struct {
	Scale  float64
	Vector Vector
}

// Sum is a linear combination. The first term is required; later ones may be left zero.
type Sum [3]Term

// Vectors owns vectors of one length, wherever they live. It serves one goroutine at a time, and each
// operation has finished when it returns. Sums are taken in float64, in an order that does not depend
// on the number of threads.
//
// After an operation fails, Err reports why, and later ones return meaningless values.
type Vectors interface {
	// NewVector returns a vector with unspecified entries.
	NewVector() (Vector, error)
	// Scale multiplies x by c, in place.
	Scale(x Vector, c float64)
	// Combine sets dst, which may be among the terms, to the sum and returns dst·dst.
	Combine(dst Vector, sum Sum) float64
	Dot(x, y Vector) float64
	// Read copies entries of x, from offset on, into dst.
	Read(x Vector, offset int64, dst []float64)
	// Write copies src into x, from offset on.
	Write(x Vector, offset int64, src []float64)
	Err() error
}

// Adder is Vectors that can [Add] in one pass.
type Adder interface {
	Add(dst Vector, terms []Term)
}

// Add sets dst, which may be the first of them, to the sum of one term or more.
func Add(vectors Vectors, dst Vector, terms []Term) {
	if adder, ok := vectors.(Adder); ok {
		adder.Add(dst, terms)
		return
	}
	for _, sum := range Sums(dst, terms) {
		vectors.Combine(dst, sum)
	}
}

// Sums cuts an [Add] into those that dst is set to, one after the other.
func Sums(dst Vector, terms []Term) (sums []Sum) {
	for sum, rest := (Sum{terms[0]}), terms[1:]; len(rest) > 0 || sums == nil; sum = (Sum{{Scale: 1, Vector: dst}}) {
		rest = rest[copy(sum[1:], rest):]
		sums = append(sums, sum)
	}
	return sums
}

// Operator is a matrix that can be multiplied by a vector.
type Operator interface {
	// Apply sets dst, which may be src, to gain times the matrix times src.
	Apply(dst, src Vector, gain float64)
}

// Step is a product with the vector updates around it.
type Step struct {
	// Src is first set to Sum. Then Tally, if there is one, is set to TallySum.
	Src, Tally    Vector
	Sum, TallySum Sum
	// Dst, which is neither of those but may be among the terms, is last set to the product of Src.
	Dst     Vector
	WantDot bool
}

// Stepper is an Operator that saves memory traffic by running a Step in the passes of its product.
type Stepper interface {
	// Step returns Src·Src and, if wanted, Src·Dst.
	Step(Step) (srcSquare, srcDotDst float64)
}

// Run does the step, as one operation if the operator is a [Stepper].
func (s Step) Run(vectors Vectors, operator Operator) (srcSquare, srcDotDst float64) {
	if stepper, ok := operator.(Stepper); ok {
		return stepper.Step(s)
	}
	return s.RunUnfused(vectors, operator)
}

// RunUnfused does the step as separate operations.
func (s Step) RunUnfused(vectors Vectors, operator Operator) (srcSquare, srcDotDst float64) {
	srcSquare = vectors.Combine(s.Src, s.Sum)
	if s.Tally != nil {
		vectors.Combine(s.Tally, s.TallySum)
	}
	operator.Apply(s.Dst, s.Src, 1)
	if s.WantDot {
		srcDotDst = vectors.Dot(s.Src, s.Dst)
	}
	return srcSquare, srcDotDst
}
