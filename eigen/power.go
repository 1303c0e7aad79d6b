package eigen

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"
)

// floorWatch notices when a power iteration has come down to rounding noise.
type floorWatch struct {
	best   float64
	bestAt int
}

func (w *floorWatch) reached(it *Iteration) bool {
	const patience = 64 // products without progress
	if w.bestAt == 0 || it.Residual < 0.99*w.best {
		w.best, w.bestAt = it.Residual, it.Products
	}
	return it.Residual < 100*it.Limits().Epsilon && it.Products-w.bestAt > patience
}

// inPlacePower is power iteration on one vector. The vector before a product is gone after it, so
// the residual is taken between their sketches.
type inPlacePower struct {
	*Iteration
	floorWatch
	steering
	before, after []float64
	norm          float64 // of the vector, or 0 if products have changed it since
	checkedAt     int     // the count of products at the last check
	interval      int     // products from the last check to the next
	pending       float64 // the nudge for the next product
}

// sketchMargin allows for the scatter of a sketched residual.
const sketchMargin = 1.5

func (p *inPlacePower) step() error {
	x := p.Vectors[0]
	p.Products++
	if p.Products >= p.checkedAt+p.interval {
		return p.check()
	}
	operator := p.Operator
	if p.pending != 0 {
		operator = p.Nudged(p.pending)
	}
	operator.Apply(x, x, 1/(p.Eigenvalue*cmp.Or(p.norm, 1)))
	p.norm, p.pending = 0, 0
	return nil
}

// check is a product with the residual taken around it.
func (p *inPlacePower) check() error {
	x := p.Vectors[0]
	p.before, p.after = p.after, p.before
	if p.norm == 0 {
		p.norm, p.before = math.Sqrt(p.Space.Dot(x, x)), Sketch(p.Space, p.Length, p.before[:0], x)
	}
	guess := cmp.Or(p.Eigenvalue, 1)
	p.Operator.Apply(x, x, 1/(guess*p.norm))
	p.norm, p.after = math.Sqrt(p.Space.Dot(x, x)), Sketch(p.Space, p.Length, p.after[:0], x)
	p.Estimated = true

	defect := p.before
	floats.AddScaledTo(defect, p.after, -floats.Dot(p.before, p.after)/floats.Dot(p.before, p.before), p.before)
	floats.Scale(1/p.norm, defect)
	earlier := p.Residual
	if err := p.record(guess*p.norm, floats.Norm(defect, 2)); err != nil {
		return err
	}
	switch target := p.Tolerance / sketchMargin; {
	case p.Residual <= target:
		p.Converged = true
	case p.reached(p.Iteration):
		return p.stalled()
	default:
		p.schedule(defect, math.Pow(p.Residual/earlier, 1/float64(p.interval)), target)
	}
	return nil
}

// schedule puts the next check where the present rate would reach the target, since a check costs
// most of a product. The interval grows slowly, while the eigenvalue that keeps the norm near 1 settles.
func (p *inPlacePower) schedule(defect []float64, rate, target float64) {
	longest := 16
	if p.steps == 0 && p.Residual > 1e-4 { // steering is waiting for the slow mode to show
		longest = 5
	}
	interval := min(longest, 2*p.interval+1)
	if p.interval > 0 && rate < 1 {
		interval = int(min(float64(interval), math.Ceil(math.Log(target/p.Residual)/math.Log(rate))))
	}
	if p.Nudged != nil {
		p.pending = p.observe(defect, rate, target)
	}
	if p.pending != 0 {
		interval = p.steps
	}
	p.checkedAt, p.interval = p.Products, interval
}

// shiftedPower is power iteration for an operator that may have an eigenvalue near -λ.
// Adding a multiple of the old vector, which therefore has to be kept, damps that one.
type shiftedPower struct {
	*Iteration
	floorWatch
	square float64 // of the vector, or 0 before the first step
}

func (p *shiftedPower) step() error {
	const shift = 0.25 // times λ
	x, y := p.Vectors[0], p.Vectors[1]
	if p.square == 0 {
		p.square = p.Space.Dot(x, x)
	}
	p.Operator.Apply(y, x, 1)
	p.Products++
	norm, quotient := math.Sqrt(p.square), p.Space.Dot(x, y)/p.square
	defect := math.Sqrt(p.Space.Combine(y, Sum{{Scale: 1, Vector: y}, {Scale: -quotient, Vector: x}})) / norm
	growth := math.Hypot(quotient, defect)
	if err := p.record(growth, defect/growth); err != nil {
		return err
	}
	switch {
	case p.Residual <= p.Tolerance:
		p.Converged = true
	case p.reached(p.Iteration):
		return p.stalled()
	default:
		scale := 1 / (growth * norm)
		p.square = p.Space.Combine(x, Sum{{Scale: scale, Vector: y}, {Scale: scale * (quotient + shift*growth), Vector: x}})
	}
	return nil
}
