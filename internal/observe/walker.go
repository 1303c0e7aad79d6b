package observe

import (
	"cmp"
	"math"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
)

// walker takes ψ through rows of projectors Π, by the paper's formula
//
//	Pr(Π1 … Πl) = ψ·Π1 (M/λ) Π2 … (M/λ) Πl φ
//
// After its first error it does nothing more, and returns meaningless values.
type walker struct {
	*Eigenvector
	products *int
	err      error
}

// scaled stands for its vector times 2^exponent, which no number of rows can underflow.
type scaled struct {
	vector   eigen.Vector
	exponent int
	zero     bool
}

func (w *walker) stopped() bool {
	if w.err == nil {
		w.err = cmp.Or(w.Err(), w.Proceed())
	}
	return w.err != nil
}

// heading is where a walk starts, and the matrix of its steps.
type heading struct {
	start  eigen.Vector
	matrix eigen.Operator
}

func (w *walker) forwards() heading { return heading{w.psi(), w.Operator} }

func (w *walker) backwards() heading {
	if w.Transposed == nil {
		return w.forwards()
	}
	return heading{w.phi(), w.Transposed}
}

// advance sets dst to src, one row further on.
func (w *walker) advance(h heading, dst, src eigen.Vector) {
	h.matrix.Apply(dst, src, 1/w.Eigenvalue)
	*w.products++
}

// smallestExponent is that of the smallest normal number in a vector.
func (w *walker) smallestExponent() int { return math.Ilogb(w.Limits().Tiny) }

// rescale brings the norm back to a large power of two, which leaves light rows room to fall. It
// rounds nothing.
func (w *walker) rescale(x *scaled) {
	m := w.Space
	raise := func(bits int) {
		m.Scale(x.vector, math.Ldexp(1, bits))
		x.exponent -= bits
	}
	square := m.Dot(x.vector, x.vector)
	if bits := -w.smallestExponent() * 3 / 4; square < math.Ldexp(1, -bits) { // the squares may have underflowed
		raise(bits)
		square = m.Dot(x.vector, x.vector)
	}
	_, bits := math.Frexp(math.Sqrt(square))
	if short := -w.smallestExponent()/3 - bits; square > 0 && (short < -2 || short > 2) {
		raise(short)
	}
	x.zero = square == 0
}

// walk takes ψ through the rows into x, and on to the row after them if beyond is set.
func (w *walker) walk(x eigen.Vector, rows []backends.Operator, beyond bool) scaled {
	return w.walkFrom(w.forwards(), x, rows, beyond)
}

// walkFrom takes the rows in the order in which it meets them.
func (w *walker) walkFrom(h heading, x eigen.Vector, rows []backends.Operator, beyond bool) scaled {
	at := scaled{vector: h.start}
	for i, filters := range rows {
		if at.zero || w.stopped() {
			break
		}
		if filters != nil {
			w.Compile(filters).Apply(x, at.vector, 1)
			at.vector = x
		}
		if filters != nil || i > 0 { // ψ itself keeps its norm
			w.rescale(&at)
		}
		if !at.zero && (beyond || i < len(rows)-1) {
			w.advance(h, x, at.vector)
			at.vector = x
		}
	}
	return at
}

// logDot is the logarithm of a probability x·y, raised to the floor. It is NaN if noise in the
// eigenvector has made the probability negative.
func (w *walker) logDot(x, y scaled, floor float64) float64 {
	if x.zero || y.zero {
		return floor
	}
	dot := w.Space.Dot(x.vector, y.vector)
	logSize := math.Log(math.Abs(dot)) + float64(x.exponent+y.exponent)*math.Ln2
	if dot < 0 && logSize > floor {
		return math.NaN()
	}
	return max(floor, min(logSize, 0))
}

// floor is the logarithm of the smallest probability that can be trusted. There is none, unless the
// weights span so much that a vector can lose entries which later rows would have made dominant.
func (w *walker) floor() float64 {
	marginBits := 10
	if w.Strip.Forbids() { // the entries that DropNoise clears must be noise
		marginBits -= math.Ilogb(w.Limits().Epsilon)
	}
	logRows := float64(w.Strip.Width) * math.Log(float64(w.Strip.States()))
	if w.Strip.LogSpread()+logRows < float64(-w.smallestExponent()-marginBits)*math.Ln2 {
		return math.Inf(-1)
	}
	return math.Log(w.Limits().Negligible)
}

// settle returns the logarithms of probabilities that measure gives, once the eigenvector is good
// enough for the rarest of them.
func (w *walker) settle(measure func() []float64) (logs []float64) {
	for forbids, cleaned := w.Strip.Forbids(), false; ; {
		w.normalize()
		logs = measure()
		rarest, negative := 0.0, slices.ContainsFunc(logs, math.IsNaN)
		for _, logProbability := range logs {
			if logProbability > math.Inf(-1) || !forbids { // what is forbidden comes out exactly
				rarest = min(rarest, logProbability)
			}
		}
		if negative {
			rarest = math.Inf(-1)
		}
		switch {
		case w.err != nil:
			return logs
		case !w.Settled(rarest):
			w.err = w.Settle(rarest)
		case forbids && !cleaned && rarest < math.Log(w.Limits().Negligible):
			w.err = w.Settle(math.Inf(-1))
			w.normalize()
			if cleaned = true; !w.DropNoise() && !negative {
				return logs
			}
		case negative:
			w.err = w.Iteration.Unresolved("a pattern is rarer than the smallest weights; use weaker couplings or --precision f64")
		default:
			return logs
		}
	}
}

// logProbability takes a product for each row but the first, and again if a rare pattern has to settle.
func (w *walker) logProbability(pattern Pattern) float64 {
	if len(pattern.Rows) == 0 {
		return 0
	}
	return w.settle(func() []float64 {
		return []float64{w.logDot(scaled{vector: w.phi()}, w.walk(w.Vectors[1], pattern.Rows, false), w.floor())}
	})[0]
}
