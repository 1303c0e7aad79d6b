package differential_test

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// pencil is the eigenproblem entries·x = λ·sizes·x, with entries that are not negative.
type pencil struct {
	*arithmetic
	entries []vector
	sizes   vector
	oneWay  bool // the entries need not be symmetric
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
	for _, family := range p.families() {
		if value, part := p.within(family).perron(); value.Cmp(lambda) > 0 {
			lambda, x = value, make(vector, len(p.sizes))
			for i, a := range family {
				x[a].Set(&part[i])
			}
		}
	}
	return lambda, x
}

func (p pencil) families() [][]int {
	if p.oneWay {
		return recurrent(len(p.sizes), func(a, b int) bool { return p.entries[a][b].Sign() != 0 })
	}
	return connected(len(p.sizes), p.neighbours)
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
	return pencil{p.arithmetic, sequence(len(family), func(i int) vector { return pick(p.entries[family[i]]) }), pick(p.sizes), p.oneWay}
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
	var ceiling number
	if p.oneWay {
		ceiling = p.ceiling()
	} else {
		rough, exponent := p.roughEigenvalues()
		ceiling = shift(p.of(rough[n-1]*(1+1e-12)), exponent)
	}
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

// factor writes at·sizes - entries as (1 - L)·P·(1 - U)ᵀ, and returns L and U with 1/P on their diagonals. If
// the two are equal then, by Sylvester's law, there is an eigenvalue above at for each negative pivot. Otherwise
// that holds for phases that all but tie, and no pivot is negative just if at is above them all.
func (p pencil) factor(at number) (factors [2][]vector, above int) {
	for a := range p.sizes {
		var scaled, rows [2]vector
		for side := range 2 {
			if scaled[side], rows[side] = scaled[0], rows[0]; side == 1 && !p.oneWay {
				break
			}
			scaled[side], rows[side] = make(vector, a), make(vector, a+1)
			for b, other := range factors[1-side] {
				entry := [2]number{&p.entries[a][b], &p.entries[b][a]}[side]
				p.addProduct(scaled[side][b].Set(entry), p.dot(scaled[side][:b], other), p.of(1))
				p.addProduct(&rows[side][b], &scaled[side][b], &other[b])
			}
		}
		pivot := p.sub(p.sub(p.mul(at, &p.sizes[a]), &p.entries[a][a]), p.dot(scaled[0], rows[1]))
		if pivot.Sign() == 0 {
			return factors, len(p.sizes)
		} else if pivot.Sign() < 0 {
			above++
		}
		for side, row := range rows {
			row[a].Quo(p.of(1), pivot)
			factors[side] = append(factors[side], row)
		}
	}
	return factors, above
}

// solve overwrites x.
func (p pencil) solve(factors [2][]vector, x vector) vector {
	for a, row := range factors[0] {
		for b := range a {
			p.addProduct(&x[a], &row[b], &x[b])
		}
	}
	for a, row := range factors[0] {
		x[a].Mul(&x[a], &row[a])
	}
	for a, row := range slices.Backward(factors[1]) {
		p.addMultiple(x, &x[a], row[:a])
	}
	return x
}
