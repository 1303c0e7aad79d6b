package differential_test

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"
)

// A linked strip has diagonal bonds, shapes, or a vertical bond that tells up from down. Its matrix is
// written out entry by entry. With a shape of three rows, an index is the previous row and then the row itself.

func (s *strip) linked() bool {
	return s.diagonals[0] != nil || s.diagonals[1] != nil || s.shapes != nil || !slices.EqualFunc(s.vertical, symmetrized(s.vertical), slices.Equal)
}

// tellsUpFromDown reports whether the rule reads differently from the last row to the first.
func (s *strip) tellsUpFromDown() bool {
	for a := range s.q {
		for b := range s.q {
			across := func(i, a, b int) float64 {
				if s.diagonals[i] == nil {
					return 0
				}
				return s.diagonals[i][a][b]
			}
			if s.vertical[a][b] != s.vertical[b][a] || across(0, a, b) != across(1, b, a) {
				return true
			}
		}
	}
	return s.stacked() || slices.ContainsFunc(s.shapes, func(shape string) bool {
		lines := strings.Split(shape, "/")
		slices.Reverse(lines)
		return !slices.Contains(s.shapes, strings.Join(lines, "/"))
	})
}

func (s *strip) stacked() bool {
	return slices.ContainsFunc(s.shapes, func(shape string) bool { return strings.Count(shape, "/") == 2 })
}

// previous is the row before that of an index of a stacked strip.
func (s *strip) previous(u int) []int { return s.rows[u/power(s.q, s.sites)] }

// listSteps finds the exact energy between each two rows, or nil if one cannot follow the other.
func (s *strip) listSteps() {
	for u, earlier := range s.rows {
		s.steps = append(s.steps, sequence(len(s.rows), func(v int) number {
			rows := [][]int{earlier, s.rows[v]}
			if s.stacked() {
				if rows = slices.Insert(rows, 0, s.previous(u)); !slices.Equal(earlier, s.previous(v)) {
					return nil
				}
			}
			if s.energies[u] == nil || s.energies[v] == nil || slices.ContainsFunc(s.shapes, func(shape string) bool { return s.holds(rows, shape) }) {
				return nil
			}
			return exactSum(slices.Concat(sequence(s.sites, func(site int) []float64 { return s.between(earlier, s.rows[v], site) })...))
		}))
	}
}

// between lists the energies of the vertical bond at a site, and of the diagonals to its left.
func (s *strip) between(earlier, later []int, site int) []float64 {
	energies, left := []float64{s.vertical[earlier[site]][later[site]]}, (site+s.sites-1)%s.sites
	for i, ends := range [2][2]int{{left, site}, {site, left}} {
		if s.diagonals[i] != nil && (s.cyclic || site > 0) {
			energies = append(energies, s.diagonals[i][earlier[ends[0]]][later[ends[1]]])
		}
	}
	return energies
}

// holds reports whether a shape lies anywhere in the rows.
func (s *strip) holds(rows [][]int, shape string) bool {
	lines := strings.Split(shape, "/")
	for top := range len(rows) - len(lines) + 1 {
		for column := range s.sites {
			matches := true
			for y, line := range lines {
				for x, cell := range s.cells(line) {
					matches = matches && (s.cyclic || column+x < s.sites) && strings.IndexByte(cell, s.letters[rows[top+y][(column+x)%s.sites]]) >= 0
				}
			}
			if matches {
				return true
			}
		}
	}
	return false
}

// recurrent lists the sets of nodes that all lead to one another.
func recurrent(n int, leads func(a, b int) bool) [][]int {
	reaches := sequence(n, func(a int) []bool { return sequence(n, func(b int) bool { return leads(a, b) }) })
	for via := range n {
		for a := range n {
			for b := 0; b < n && reaches[a][via]; b++ {
				reaches[a][b] = reaches[a][b] || reaches[via][b]
			}
		}
	}
	sets := connected(n, func(a int) []int {
		return slices.DeleteFunc(sequence(n, func(b int) int { return b }), func(b int) bool { return !reaches[a][b] || !reaches[b][a] })
	})
	return slices.DeleteFunc(sets, func(set []int) bool { return !reaches[set[0]][set[0]] })
}

// families are the recurrent sets of rows. A step between two of them is in no endless strip, and moves no eigenvalue.
func (s *strip) families() [][]int {
	return recurrent(len(s.rows), func(u, v int) bool { return s.steps[u][v] != nil })
}

// allowsNothing reports whether every run of rows comes to an end.
func (s *strip) allowsNothing() bool { return s.linked() && len(s.families()) == 0 }

// dense sums over the orbits of a linked strip.
func (t *transfer) dense() pencil {
	p := pencil{arithmetic: t.arithmetic, oneWay: true, sizes: make(vector, len(t.orbits))}
	for a, orbit := range t.orbits {
		size, sums := p.sizes[a].SetInt64(int64(len(orbit))), make(vector, len(t.orbits))
		for b, other := range t.orbits {
			for _, v := range other {
				t.addProduct(&sums[b], &t.matrix[orbit[0]][v], size)
			}
		}
		p.entries = append(p.entries, sums)
	}
	return p
}

// overSteps is the mean of a function of two successive rows.
func (o *oracle) overSteps(of func(u, v int) number) number {
	sum := o.zero()
	for u, weights := range o.matrix {
		for v := range weights {
			if weights[v].Sign() != 0 {
				o.addProduct(sum, o.mul(o.mul(&o.psi[u], &o.phi[v]), &weights[v]), of(u, v))
			}
		}
	}
	return o.quo(sum, o.lambda)
}

// ceiling lies just above the dominant eigenvalue. It is found by halving, since every pivot is positive above that only.
func (p pencil) ceiling() number {
	sums := sequence(len(p.sizes), func(a int) number {
		return p.quo(p.dot(p.entries[a], slices.Repeat(vector{*p.of(1)}, len(p.sizes))), &p.sizes[a])
	})
	low, high := slices.MinFunc(sums, number.Cmp), shift(slices.MaxFunc(sums, number.Cmp), 1)
	for rounded(p.quo(high, low)) > 1.001 {
		middle := p.zero().Sqrt(p.mul(low, high))
		if _, above := p.factor(middle); above > 0 {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}

// roughGap is about the distance of the nearest eigenvalue from the dominant one, relative to that.
func (p pencil) roughGap() float64 {
	lambda, _ := p.largest()
	n := len(p.sizes)
	matrix := mat.NewDense(n, n, nil)
	matrix.Apply(func(a, b int, _ float64) float64 {
		return min(rounded(p.quo(&p.entries[a][b], p.mul(lambda, &p.sizes[a]))), 1e100) + 1e-100 // denormals are slow
	}, matrix)
	var eigen mat.Eigen
	if n < 2 || !eigen.Factorize(matrix, mat.EigenNone) {
		return 1
	}
	distances := sequence(n, func(i int) float64 { value := eigen.Values(nil)[i]; return math.Hypot(real(value)-1, imag(value)) })
	slices.Sort(distances)
	return distances[1]
}

// secondBySquaring takes ψ out of the matrix, and squares the rest until its size shows the greatest eigenvalue left.
func (o *oracle) secondBySquaring() second {
	live := slices.Concat(o.families()...)
	deflated := sequence(len(live), func(a int) (row vector) {
		for _, v := range live {
			row = append(row, *o.sub(o.quo(&o.matrix[live[a]][v], o.lambda), o.mul(&o.phi[live[a]], &o.psi[v])))
		}
		return row
	})
	power, exponent, rows := deflated, 0.0, 1.0
	for math.Abs(exponent) < 1e11 {
		if rows > 1e30 {
			return second{}
		}
		columns, largest := transpose(power), math.MinInt
		power = sequence(len(live), func(a int) (row vector) {
			for _, column := range columns {
				entry := o.dot(power[a], column)
				if row = append(row, *entry); entry.Sign() != 0 {
					largest = max(largest, entry.MantExp(nil))
				}
			}
			return row
		})
		if largest == math.MinInt {
			return second{decay: math.Inf(1)}
		}
		for a := range power {
			power[a] = o.scaled(shift(o.of(1), -largest), power[a])
		}
		exponent, rows = 2*exponent+float64(largest), 2*rows
	}
	if -exponent/rows > float64(o.bits-reachSlack) { // all that is left may be rounding
		return second{decay: math.Inf(1)}
	}
	// One more step multiplies the power by the eigenvalue, if that is alone and real.
	found, columns, overlap, square := second{decay: max(0, -exponent*math.Ln2/rows)}, transpose(deflated), o.zero(), o.zero()
	for _, row := range power {
		for b, column := range columns {
			o.addProduct(overlap, o.dot(row, column), &row[b])
			o.addProduct(square, &row[b], &row[b])
		}
	}
	ratio := rounded(o.quo(overlap, square)) * math.Exp(found.decay)
	found.negative, found.signed = ratio < 0, math.Abs(math.Abs(ratio)-1) < 1e-7 && found.decay > 1e-6 && found.decay < 20
	return found
}

func transpose(rows []vector) []vector {
	return sequence(len(rows), func(b int) (column vector) {
		for _, row := range rows {
			column = append(column, row[b])
		}
		return column
	})
}
