package merw_test

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/merw-bench/merw"
)

// literal is a model spelled out for brute force. It shares no code with merw.
type literal struct {
	sites, mid int
	beta       float64
	values     []float64
	row        func(s []int) float64 // the energy of a row
	own        func(s []int) float64 // the part of it that the paper assigns to site mid
	vertical   func(a, b int) float64
	symmetric  bool // under exchanging two symbols
}

func spin(symbol int) float64 { return float64(2*symbol - 1) }

func literalIsing(m merw.Ising) literal {
	mid := (m.Width + 1) / 2
	return literal{
		sites: m.Width, mid: mid, beta: m.Beta, values: []float64{-1, 1}, symmetric: m.Mu == 0,
		row: func(s []int) (energy float64) {
			for i := range s {
				energy -= m.Mu * spin(s[i])
				for distance, j := range []float64{m.Jh, m.J2} {
					if other := i + distance + 1; other < m.Width || m.Boundary != merw.Open {
						energy -= j * spin(s[i]) * spin(s[other%m.Width])
					}
				}
			}
			return energy
		},
		own: func(s []int) float64 {
			return -spin(s[mid]) * (m.Mu + m.Jh*spin(s[mid-1]) + m.J2*spin(s[max(0, mid-2)]))
		},
		vertical: func(a, b int) float64 { return -m.Jv * spin(a) * spin(b) },
	}
}

func literalCubic(m merw.Cubic) literal {
	nx, ny := min(m.Width, m.Depth), max(m.Width, m.Depth)
	l := literalIsing(merw.Ising{Width: nx * ny, Jv: m.J, Mu: m.Mu, Beta: m.Beta})
	mid := (ny+1)/2*nx + (nx+1)/2
	l.mid = mid
	l.own = func(s []int) float64 { return -spin(s[mid]) * (m.Mu + m.J*spin(s[mid-1]) + m.J*spin(s[mid-nx])) }
	l.row = func(s []int) (energy float64) {
		for i := range s {
			x, y, field := i%nx, i/nx, m.Mu
			if x+1 < nx || m.Boundary != merw.Open {
				field += m.J * spin(s[y*nx+(x+1)%nx])
			}
			if y+1 < ny || m.Boundary != merw.Open {
				field += m.J * spin(s[(y+1)%ny*nx+x])
			}
			energy -= field * spin(s[i])
		}
		return energy
	}
	return l
}

func literalCustom(m merw.Custom) literal {
	mid := (m.Width + 1) / 2
	return literal{
		sites: m.Width, mid: mid, beta: m.Beta, values: m.Values,
		row: func(s []int) (energy float64) {
			for i := range s {
				energy += m.Site[s[i]]
				if i+1 < m.Width || m.Boundary != merw.Open {
					energy += m.Horizontal[s[i]][s[(i+1)%m.Width]]
				}
			}
			return energy
		},
		own:      func(s []int) float64 { return m.Site[s[mid]] + m.Horizontal[s[mid-1]][s[mid]] },
		vertical: func(a, b int) float64 { return m.Vertical[a][b] },
	}
}

func (l literal) rows() [][]int {
	rows := [][]int{nil}
	for range l.sites {
		var longer [][]int
		for symbol := range l.values {
			for _, row := range rows {
				longer = append(longer, append(slices.Clone(row), symbol))
			}
		}
		rows = longer
	}
	return rows
}

// matrix is the paper's, with an extra field.
func (l literal) matrix(field float64) *mat.SymDense {
	rows := l.rows()
	halves := make([]float64, len(rows))
	for u, row := range rows {
		halves[u] = l.row(row) / 2
		for _, symbol := range row {
			halves[u] -= field * l.values[symbol] / 2
		}
	}
	transfer := mat.NewSymDense(len(rows), nil)
	for u := range rows {
		for v := range u + 1 {
			energy := halves[u] + halves[v]
			for i := range l.sites {
				energy += l.vertical(rows[u][i], rows[v][i])
			}
			if !math.IsInf(energy, 1) {
				transfer.SetSym(u, v, math.Exp(-l.beta*energy))
			}
		}
	}
	return transfer
}

func (l literal) eigenvalues(field float64) []float64 {
	var eigen mat.EigenSym
	eigen.Factorize(l.matrix(field), false)
	return eigen.Values(nil)
}

// eigenvector squares the matrix again and again, which subtracts nothing, so even tiny entries come
// out right.
func (l literal) eigenvector(transfer *mat.SymDense) *mat.VecDense {
	n, power := transfer.SymmetricDim(), mat.DenseCopyOf(transfer)
	shift := mat.Max(transfer) // damps an eigenvalue near -λ
	for i := range n {
		power.Set(i, i, power.At(i, i)+shift)
	}
	for range 24 {
		power.Scale(1/mat.Max(power), power)
		power.Mul(power, power)
	}
	psi := mat.NewVecDense(n, nil)
	for u := range n {
		psi.SetVec(u, mat.Sum(power.RowView(u)))
		if l.symmetric { // squaring amplifies rounding between degenerate phases
			psi.SetVec(u, psi.AtVec(u)+mat.Sum(power.RowView(n-1-u)))
		}
	}
	psi.ScaleVec(1/psi.Norm(2), psi)
	return psi
}

func (l literal) solve(before, after int) *merw.Result {
	rows, transfer, q := l.rows(), l.matrix(0), len(l.values)
	psi := l.eigenvector(transfer)
	lambda := mat.Inner(psi, transfer, psi)

	result := &merw.Result{LogLambda: math.Log(lambda)}
	joint := make([]float64, int(math.Pow(float64(q), float64(before+after+1))))
	for u, above := range rows {
		for v, row := range rows {
			p, index := psi.AtVec(u)*transfer.At(u, v)*psi.AtVec(v)/lambda, 0
			if p == 0 {
				continue
			}
			for _, symbol := range slices.Concat(row[l.mid-before:l.mid], above[l.mid:l.mid+after], row[l.mid:l.mid+1]) {
				index = index*q + symbol
			}
			joint[index] += p
			result.Magnetization += p * l.values[row[l.mid]]
			result.Energy += p * (l.own(row) + l.vertical(above[l.mid], row[l.mid]))
		}
	}
	for context := range slices.Chunk(joint, q) {
		total := mat.Sum(mat.NewVecDense(q, context))
		for symbol, p := range context {
			if p > 0 {
				result.Entropy -= p * math.Log2(p/total)
			}
			if q > 2 || symbol == 1 {
				result.Table = append(result.Table, p/total)
			}
		}
	}
	return result
}
