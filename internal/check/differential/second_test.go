package differential_test

import (
	"math"
	"math/rand/v2"
)

// second describes λ1, the eigenvalue that comes second in size over all sectors.
type second struct {
	// decay is ln(λ/|λ1|). Beyond the oracle's reach it is 0 or +Inf.
	decay            float64
	negative, signed bool // signed is false where ±λ1 tie
}

// A ratio |λ1|/λ is handled as its log-odds z = ln(λ/|λ1| - 1), which resolves it near both 0 and 1.
func logOdds(decay float64) float64 { return decay + math.Log(-math.Expm1(-decay)) }
func decayOf(z float64) float64     { return max(z, 0) + math.Log1p(math.Exp(-math.Abs(z))) }

// reachSlack is how many bits are not available to the log-odds.
const reachSlack = 200

// bitsToResolve is the precision at which the oracle can confirm or refute a decay.
func bitsToResolve(decay float64) int {
	return int(min(mostBits, reachSlack+8+math.Abs(logOdds(decay))/math.Ln2))
}

// second runs Lanczos beside ψ, on whole vectors. Its Ritz values bound |λ1| from below, and it goes
// on until its polynomials rule out anything larger. Eigenvalues ±λ1 tie if their decays differ by
// less than tie.
func (o *oracle) second(tie float64) second {
	if o.matrix != nil {
		return o.secondBySquaring()
	}
	random := rand.New(rand.NewPCG(1, 1))
	previous, x := make(vector, len(o.psi)), make(vector, len(o.psi))
	for u := range x {
		x[u].SetFloat64(random.NormFloat64())
	}
	o.deflate(x)
	t, norm := tridiagonal{arithmetic: o.arithmetic}, o.norm(x)
	for steps, check := 1, 4; steps < 3000; steps++ {
		current := o.scaled(o.quo(o.of(1), norm), x)
		x = o.step(current)
		o.deflate(x) // after a breakdown, current is rounding noise and may be ψ itself
		o.addMultiple(x, o.neg(norm), previous)
		alpha := o.dot(x, current)
		o.addMultiple(x, o.neg(alpha), current)
		o.deflate(x)
		if previous, norm = current, o.norm(x); norm.Sign() == 0 {
			norm = shift(o.of(1), -o.bits)
		}
		t.alphas, t.betas = append(t.alphas, alpha), append(t.betas, norm)
		if steps == check {
			if found, ok := t.conclude(tie); ok {
				return found
			}
			check += 2 + check/3
		}
	}
	panic("the oracle's second eigenvalue did not settle")
}

type tridiagonal struct {
	*arithmetic
	alphas, betas []number
}

func (t tridiagonal) conclude(tie float64) (found second, ok bool) {
	reach := float64(t.bits-reachSlack) * math.Ln2
	sign, z, otherZ := 1.0, t.outermost(1, reach), t.outermost(-1, reach)
	if otherZ < z {
		sign, z, otherZ = -1, otherZ, z
	}
	clearBeyond := func(sign, z float64) bool {
		_, empty := t.beyond(sign, z)
		return empty
	}
	found = second{decay: decayOf(z), negative: sign < 0, signed: decayOf(otherZ)-decayOf(z) > tie}
	const accuracy = 1e-10
	ok = z == -reach || clearBeyond(1, z-accuracy) && clearBeyond(-1, z-accuracy)
	ok = ok && (!found.signed || clearBeyond(-sign, logOdds(found.decay+tie)))
	switch z {
	case -reach:
		found.decay = 0
	case reach:
		found.decay = math.Inf(1)
	}
	return found, ok
}

// outermost is the log-odds of the largest Ritz value of a sign, within ±reach.
func (t tridiagonal) outermost(sign, reach float64) float64 {
	low, high := -reach, reach
	if ritz, _ := t.beyond(sign, low); ritz {
		return low
	}
	if ritz, _ := t.beyond(sign, high); !ritz {
		return high
	}
	for high-low > 1e-11 {
		if ritz, _ := t.beyond(sign, (low+high)/2); ritz {
			high = (low + high) / 2
		} else {
			low = (low + high) / 2
		}
	}
	return high
}

// beyond evaluates the Lanczos polynomials at a ratio. They change sign if a Ritz value lies farther
// out. If they do not, an eigenvector out there has at most 1/p of the start vector, so none exists
// once p is huge.
func (t tridiagonal) beyond(sign, z float64) (ritz, empty bool) {
	whole, fraction := math.Modf(z / math.Ln2)
	ratio := t.quo(t.of(1), t.add(t.of(1), shift(t.of(math.Exp2(fraction)), int(whole))))
	previous, p, beta := t.zero(), t.of(1), t.zero()
	for i, alpha := range t.alphas {
		next := t.sub(t.mul(t.sub(ratio, t.mul(t.of(sign), alpha)), p), t.mul(beta, previous))
		if next.Sign() <= 0 {
			return true, false
		}
		previous, p, beta = p, t.quo(next, t.betas[i]), t.betas[i]
		empty = empty || p.MantExp(nil) > 36
	}
	return false, empty
}
