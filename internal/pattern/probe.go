package pattern

import (
	"cmp"
	"math"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/model"
)

// Probe puts questions to a converged iteration whose vectors are whole. It keeps the eigenvector in
// the first of them, and overwrites the others.
type Probe struct {
	Strip     lattice.Strip
	Iteration *eigen.Iteration
	// Products counts those that answers took. Steps that improve the eigenvector count in Iteration.
	Products int

	err error
}

// scaled stands for its vector times 2^exponent, which no number of rows can underflow.
type scaled struct {
	vector   backends.Vector
	exponent int
	zero     bool
}

func (p *Probe) psi() backends.Vector { return p.Iteration.Vectors[0] }

func (p *Probe) normalizePsi() {
	m := p.Iteration.Matrix
	m.Scale(p.psi(), 1/math.Sqrt(m.Dot(p.psi(), p.psi())))
}

func (p *Probe) stopped() bool {
	if p.err == nil {
		p.err = cmp.Or(p.Iteration.Matrix.Err(), p.Iteration.Proceed())
	}
	return p.err != nil
}

// advance sets dst to M·src/λ.
func (p *Probe) advance(dst, src backends.Vector) {
	p.Iteration.Matrix.Multiply(dst, src, 1/p.Iteration.Eigenvalue)
	p.Products++
}

// smallestExponent is that of the smallest normal number in a vector.
func (p *Probe) smallestExponent() int { return math.Ilogb(p.Iteration.Limits().Tiny) }

// rescale brings the norm back to a large power of two, which leaves light rows room to fall. It
// rounds nothing.
func (p *Probe) rescale(x *scaled) {
	m := p.Iteration.Matrix
	raise := func(bits int) {
		m.Scale(x.vector, math.Ldexp(1, bits))
		x.exponent -= bits
	}
	square := m.Dot(x.vector, x.vector)
	if bits := -p.smallestExponent() * 3 / 4; square < math.Ldexp(1, -bits) { // the squares may have underflowed
		raise(bits)
		square = m.Dot(x.vector, x.vector)
	}
	_, bits := math.Frexp(math.Sqrt(square))
	if short := -p.smallestExponent()/3 - bits; square > 0 && (short < -2 || short > 2) {
		raise(short)
	}
	x.zero = square == 0
}

// walk takes ψ through the rows into x, and on to the row after them if beyond is set.
func (p *Probe) walk(x backends.Vector, rows [][]lattice.Filter, beyond bool) scaled {
	at := scaled{vector: p.psi()}
	for i, filters := range rows {
		if at.zero || p.stopped() {
			break
		}
		if filters != nil {
			p.Iteration.Matrix.Filter(x, at.vector, filters)
			at.vector = x
		}
		if filters != nil || i > 0 { // ψ itself keeps its norm
			p.rescale(&at)
		}
		if !at.zero && (beyond || i < len(rows)-1) {
			p.advance(x, at.vector)
			at.vector = x
		}
	}
	return at
}

// logDot is the logarithm of a probability x·y, raised to the floor. It is NaN if noise in the
// eigenvector has made the probability negative.
func (p *Probe) logDot(x, y scaled, floor float64) float64 {
	if x.zero || y.zero {
		return floor
	}
	dot := p.Iteration.Matrix.Dot(x.vector, y.vector)
	logSize := math.Log(math.Abs(dot)) + float64(x.exponent+y.exponent)*math.Ln2
	if dot < 0 && logSize > floor {
		return math.NaN()
	}
	return max(floor, min(logSize, 0))
}

// floor is the logarithm of the smallest probability that can be trusted. There is none, unless the
// weights span so much that a vector can lose entries which later rows would have made dominant.
func (p *Probe) floor() float64 {
	marginBits := 10
	if p.Strip.Forbids() { // the entries that DropNoise clears must be noise
		marginBits -= math.Ilogb(p.Iteration.Limits().Epsilon)
	}
	logRows := float64(p.Strip.Width) * math.Log(float64(p.Strip.Symbols()))
	if p.Strip.LogSpread()+logRows < float64(-p.smallestExponent()-marginBits)*math.Ln2 {
		return math.Inf(-1)
	}
	return math.Log(p.Iteration.Limits().Negligible)
}

// settle returns the logarithms of probabilities that measure gives, once the eigenvector is good
// enough for the rarest of them.
func (p *Probe) settle(measure func() []float64) ([]float64, error) {
	for forbids, cleaned := p.Strip.Forbids(), false; ; { // what is forbidden comes out exactly
		p.normalizePsi()
		logs, rarest, negative := measure(), 0.0, false
		for _, logProbability := range logs {
			if negative = negative || math.IsNaN(logProbability); logProbability > math.Inf(-1) || !forbids {
				rarest = min(rarest, logProbability)
			}
		}
		if negative {
			rarest = math.Inf(-1)
		}
		switch settled := p.Iteration.Settled(rarest); {
		case p.err != nil:
			return nil, p.err
		case settled && forbids && !cleaned && rarest < math.Log(p.Iteration.Limits().Negligible):
			if err := p.Iteration.Settle(math.Inf(-1)); err != nil {
				return nil, err
			}
			p.normalizePsi()
			if cleaned = true; !p.Iteration.DropNoise() && !negative {
				return logs, nil
			}
		case settled && negative:
			return nil, p.Iteration.Unresolved("a pattern is rarer than the smallest weights; use weaker couplings or --precision f64")
		case settled:
			return logs, nil
		}
		if err := p.Iteration.Settle(rarest); err != nil {
			return nil, err
		}
	}
}

// ProbabilityVectors is how many vectors LogProbability needs.
const ProbabilityVectors = 2

// LogProbability takes a product for each row but the first, and again if a rare
// pattern has to settle. It is -Inf for a forbidden pattern, and only an upper bound for one that
// underflow hides.
func (p *Probe) LogProbability(pattern Pattern) (logProbability float64, upperBound bool, err error) {
	if len(pattern.Rows) == 0 {
		return 0, false, nil
	}
	floor := p.floor()
	logs, err := p.settle(func() []float64 {
		return []float64{p.logDot(scaled{vector: p.psi()}, p.walk(p.Iteration.Vectors[1], pattern.Rows, false), floor)}
	})
	if err != nil {
		return 0, false, err
	}
	return logs[0], logs[0] == floor && !math.IsInf(floor, -1), nil
}
