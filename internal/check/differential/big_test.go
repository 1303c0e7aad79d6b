package differential_test

import (
	"math"
	"math/big"
)

type (
	number = *big.Float
	vector []big.Float
)

// arithmetic rounds to so many bits. Its scratch numbers keep the inner loops from allocating, so
// it serves one goroutine.
type arithmetic struct {
	bits      int
	term, sum big.Float
}

func (a *arithmetic) zero() number           { return new(big.Float).SetPrec(uint(a.bits)) }
func (a *arithmetic) of(x float64) number    { return a.zero().SetFloat64(x) }
func (a *arithmetic) add(x, y number) number { return a.zero().Add(x, y) }
func (a *arithmetic) sub(x, y number) number { return a.zero().Sub(x, y) }
func (a *arithmetic) mul(x, y number) number { return a.zero().Mul(x, y) }
func (a *arithmetic) quo(x, y number) number { return a.zero().Quo(x, y) }
func (a *arithmetic) neg(x number) number    { return a.zero().Neg(x) }

// shift is x·2^exponent.
func shift(x number, exponent int) number { return new(big.Float).SetMantExp(x, exponent) }

// addProduct adds x·y to z.
func (a *arithmetic) addProduct(z, x, y number) {
	if x.Sign() == 0 || y.Sign() == 0 {
		return
	}
	// Adding aligns the mantissas in full, which is slow for a term that rounding would drop.
	if z.Sign() != 0 && z.MantExp(nil)-x.MantExp(nil)-y.MantExp(nil) > a.bits+2 {
		return
	}
	a.term.SetPrec(uint(a.bits)).Mul(x, y)
	a.sum.SetPrec(uint(a.bits)).Add(z, &a.term)
	*z, a.sum = a.sum, *z
}

// addMultiple adds scale·x to z.
func (a *arithmetic) addMultiple(z vector, scale number, x vector) {
	for i := range x {
		a.addProduct(&z[i], scale, &x[i])
	}
}

func (a *arithmetic) scaled(scale number, x vector) vector {
	z := make(vector, len(x))
	a.addMultiple(z, scale, x)
	return z
}

func (a *arithmetic) entrywise(x, y vector) vector {
	z := make(vector, len(x))
	for i := range x {
		a.addProduct(&z[i], &x[i], &y[i])
	}
	return z
}

func (a *arithmetic) dot(x, y vector) number {
	sum := a.zero()
	for i := range x {
		a.addProduct(sum, &x[i], &y[i])
	}
	return sum
}

func (a *arithmetic) norm(x vector) number { return a.zero().Sqrt(a.dot(x, x)) }

// exp sums the series for a small fraction of x, and squares its way back.
func (a *arithmetic) exp(x number) number {
	squarings := max(0, x.MantExp(nil)+24)
	wide := arithmetic{bits: a.bits + squarings + 16}
	x = shift(x, -squarings)
	sum, term := wide.of(1), wide.of(1)
	for k := 1.0; term.Sign() != 0 && term.MantExp(nil) > -wide.bits; k++ {
		term.Quo(term.Mul(term, x), big.NewFloat(k))
		sum.Add(sum, term)
	}
	for range squarings {
		sum.Mul(sum, sum)
	}
	return a.zero().Set(sum)
}

func rounded(x number) float64 {
	value, _ := x.Float64()
	return value
}

// logarithm holds beyond the range of float64, and is -Inf at 0.
func logarithm(x number) float64 {
	var mantissa big.Float
	exponent := x.MantExp(&mantissa)
	return math.Log(rounded(&mantissa)) + float64(exponent)*math.Ln2
}
