package differential_test

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// pencil is the eigenproblem entries·x = λ·sizes·x, with symmetric entries that are not negative.
type pencil struct {
	*arithmetic
	entries []vector
	sizes   vector
}

const (
	// bracketSlack is how many of the last bits of λ are left to rounding.
	bracketSlack = 32
	// gapSlack is how many bits above rounding the next eigenvalue must lie. The relative error of
	// an entry of x is about the bracket over the gap, so 2^(bracketSlack - gapSlack).
	gapSlack = 120
)

// dominant finds the largest eigenvalue and its vector. The vector is nil if another eigenvalue lies
// too close for the precision.
func (p pencil) dominant() (lambda number, x vector) {
	lambda, x = p.largest()
	if _, above := p.factor(p.sub(lambda, shift(lambda, gapSlack-p.bits))); above != 1 {
		return lambda, nil
	}
	return lambda, x
}

// largest tries every family of orbits that the others never meet.
func (p pencil) largest() (lambda number, x vector) {
	lambda = p.zero()
	for _, family := range connected(len(p.sizes), p.neighbours) {
		if value, part := p.within(family).perron(); value.Cmp(lambda) > 0 {
			lambda, x = value, make(vector, len(p.sizes))
			for i, a := range family {
				x[a].Set(&part[i])
			}
		}
	}
	return lambda, x
}

func (p pencil) neighbours(a int) (next []int) {
	for b := range p.sizes {
		if p.entries[a][b].Sign() != 0 {
			next = append(next, b)
		}
	}
	return next
}

// within shares its numbers with p.
func (p pencil) within(family []int) pencil {
	pick := func(from vector) (picked vector) {
		for _, a := range family {
			picked = append(picked, from[a])
		}
		return picked
	}
	return pencil{p.arithmetic, sequence(len(family), func(i int) vector { return pick(p.entries[family[i]]) }), pick(p.sizes)}
}

// perron is Noda's inverse iteration on an irreducible pencil. Its shift stays above λ, so solving
// subtracts nothing and x stays positive. It ends when the Collatz–Wielandt bounds on λ meet, which
// they do only once the tiniest entry is right.
func (p pencil) perron() (number, vector) {
	n := len(p.sizes)
	x := slices.Repeat(vector{*p.of(1)}, n)
	if n == 1 {
		return p.quo(&p.entries[0][0], &p.sizes[0]), x
	}
	rough, exponent := p.roughEigenvalues()
	ceiling := shift(p.of(rough[n-1]*(1+1e-12)), exponent)
	for range 500 {
		factors, above := p.factor(p.add(ceiling, shift(ceiling, bracketSlack/2-p.bits)))
		if above != 0 {
			panic("the oracle's shift fell below λ")
		}
		for range 3 + n/12 {
			x = p.solve(factors, p.entrywise(p.sizes, x))
		}
		ratios := sequence(n, func(a int) number { return p.quo(p.dot(p.entries[a], x), p.mul(&p.sizes[a], &x[a])) })
		lower, upper := slices.MinFunc(ratios, number.Cmp), slices.MaxFunc(ratios, number.Cmp)
		if p.sub(upper, lower).Cmp(shift(upper, bracketSlack-p.bits)) < 0 {
			return upper, x
		}
		if upper.Cmp(ceiling) < 0 {
			ceiling = upper
		}
	}
	panic("the oracle's bounds on λ did not meet")
}

// roughEigenvalues are in ascending order, in units of 2^exponent.
func (p pencil) roughEigenvalues() (values []float64, exponent int) {
	n, exponent := len(p.sizes), math.MinInt32
	for a := range n {
		for _, b := range p.neighbours(a) {
			exponent = max(exponent, p.entries[a][b].MantExp(nil))
		}
	}
	matrix := mat.NewSymDense(n, nil)
	for a := range n {
		for b := range a + 1 {
			if entry := rounded(shift(&p.entries[a][b], -exponent)); entry > 1e-30 { // denormals are slow
				matrix.SetSym(a, b, entry/math.Sqrt(rounded(&p.sizes[a])*rounded(&p.sizes[b])))
			}
		}
	}
	return eigenvalues(matrix), exponent
}

// eigenvalues overwrites the matrix, whose norm should be near 1.
func eigenvalues(matrix *mat.SymDense) []float64 {
	const lift = 1e-10 // gonum panics where it has to rescale a tiny block
	for a := range matrix.SymmetricDim() {
		matrix.SetSym(a, a, matrix.At(a, a)+lift)
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(matrix, false) {
		panic("gonum found no eigenvalues")
	}
	values := eigen.Values(nil)
	floats.AddConst(-lift, values)
	return values
}

// factor writes at·sizes - entries as (1 - L)·P·(1 - L)ᵀ, and returns L with 1/P on its diagonal. By
// Sylvester's law, there is an eigenvalue above at for each negative pivot.
func (p pencil) factor(at number) (factors []vector, above int) {
	for a := range p.sizes {
		scaled, row := make(vector, a), make(vector, a+1)
		pivot := p.sub(p.mul(at, &p.sizes[a]), &p.entries[a][a])
		for b := range a {
			p.addProduct(scaled[b].Set(&p.entries[a][b]), p.dot(scaled[:b], factors[b]), p.of(1))
			p.addProduct(&row[b], &scaled[b], &factors[b][b])
		}
		if pivot = p.sub(pivot, p.dot(scaled, row)); pivot.Sign() == 0 {
			return nil, len(p.sizes)
		} else if pivot.Sign() < 0 {
			above++
		}
		row[a].Quo(p.of(1), pivot)
		factors = append(factors, row)
	}
	return factors, above
}

// solve overwrites x.
func (p pencil) solve(factors []vector, x vector) vector {
	for a, row := range factors {
		for b := range a {
			p.addProduct(&x[a], &row[b], &x[b])
		}
	}
	for a, row := range factors {
		x[a].Mul(&x[a], &row[a])
	}
	for a, row := range slices.Backward(factors) {
		p.addMultiple(x, &x[a], row[:a])
	}
	return x
}
