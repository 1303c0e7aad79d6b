package model

import (
	"math"
	"slices"

	"github.com/merw-bench/merw/backends"
)

// Transfer is the transfer matrix of a strip, exp(LogScale)·D·K·D, as gates. The largest entry of D is
// 1, and so is the largest in every row of each site's matrix in K, and in each of its links.
type Transfer struct {
	LogScale float64
	// Start weighs a vector of ones into a guess at the dominant eigenvector, with all its symmetries.
	Start backends.Operator

	diagonal, kronecker backends.Operator
}

// Operator is the transfer matrix divided by exp(logScale).
func (t Transfer) Operator(logScale float64) backends.Operator {
	diagonal := append(slices.Clone(t.diagonal), backends.Gate{Diagonal: []float64{(t.LogScale - logScale) / 2}})
	return slices.Concat(diagonal, t.kronecker, diagonal)
}

// Basis is the rows of the strip.
func (s Strip) Basis() backends.Basis {
	q, states, energy := s.Symbols(), s.States(), s.Bonds[0].Energy
	basis := backends.Basis{Sites: s.Width, Symbols: states, FlipSymmetric: s.Foldable()}
	if s.Linked() {
		basis.Links = s.Transfer().kronecker.Links()
	}
	for left := 0; left < states && s.Constrained(); left++ {
		forbidden := make([]bool, states)
		for right := range forbidden {
			forbidden[right] = math.IsInf(energy[left%q][right%q], 1) || s.Stacked() && math.IsInf(energy[left/q][right/q], 1)
		}
		basis.Forbidden = append(basis.Forbidden, forbidden)
	}
	return basis
}

// Foldable reports whether the flip of a [backends.Basis] is a symmetry that may shorten the vectors.
func (s Strip) Foldable() bool {
	return (s.States() == 2 || s.Linked() && !s.Stacked()) && s.shiftSymmetric()
}

// Transfer compiles the strip. D holds half of each bond within a row, since a row takes part in two
// steps, and as much of the weight of each symbol as K can spare.
func (s Strip) Transfer() Transfer {
	if s.Linked() {
		return s.linkedTransfer()
	}
	q := s.Symbols()
	rungs, logVertical := s.scaledLogs(slices.Concat(s.Vertical...), 1)
	sites, logSite := s.scaledLogs(s.Site, 0.5)
	for i := range rungs {
		rungs[i] += sites[i/q] + sites[i%q]
	}
	shares, matrix := balance(rungs, q)

	var t Transfer
	for site := range s.Width {
		t.kronecker = append(t.kronecker, backends.Gate{Sites: []int{site}, Matrix: matrix})
	}
	diagonal, logDiagonal := s.diagonal(shares, 0.5)
	t.diagonal, t.Start, t.LogScale = diagonal, diagonal, 2*logDiagonal+float64(s.Width)*(logVertical+2*logSite)
	if s.Ising != nil {
		bonds, field := s.Ising.startBias()
		t.Start, _ = s.diagonal([]float64{shares[0] - field, shares[1] + field}, 0.5+bonds)
	}
	return t
}

// scaledLogs is a fraction of the log weights of the energies, less the largest, which it returns too.
// Sums of the heaviest weights then carry no rounding, however strong the couplings.
func (s Strip) scaledLogs(energies []float64, fraction float64) (logs []float64, largest float64) {
	for _, energy := range energies {
		logs = append(logs, fraction*s.LogWeight(energy))
	}
	largest = max(slices.Max(logs), -math.MaxFloat64)
	for i := range logs {
		logs[i] -= largest
	}
	return logs, largest
}

// balance writes the log weight of symbols a and b above one another as shares[a] + shares[b] plus an
// entry of the matrix, which is at most 0. Otherwise a winning row could underflow in D before K raised it.
//
// It fixes the symbols from the heaviest down, each by the pair that asks most of it.
func balance(rungs []float64, q int) (shares []float64, matrix []backends.Entry) {
	shares, fixed, tight := slices.Repeat([]float64{math.Inf(-1)}, q), make([]bool, q), make([]bool, q*q)
	for range q {
		share, symbol, partner := math.Inf(-1), -1, -1
		for i, rung := range rungs {
			a, b, asked := i/q, i%q, rung/2
			if fixed[b] {
				asked = rung - shares[b]
			}
			if !fixed[a] && (asked > share || asked == share && a == b && symbol >= 0) {
				share, symbol, partner = asked, a, b
			}
		}
		if symbol >= 0 {
			shares[symbol], fixed[symbol], tight[symbol*q+partner], tight[partner*q+symbol] = share, true, true, true
		}
	}
	for i, rung := range rungs {
		switch a, b := i/q, i%q; {
		case tight[i] || a == b && !fixed[a]: // a symbol that nothing may follow has no share
			matrix = append(matrix, backends.Entry{From: a, To: b})
		case !math.IsInf(rung, -1):
			matrix = append(matrix, backends.Entry{From: a, To: b, LogWeight: min(0, rung-(shares[a]+shares[b]))})
		}
	}
	return shares, matrix
}

// diagonal weighs a row by its symbols and by a fraction of its bonds, scaled to a maximum of 1.
func (s Strip) diagonal(logSymbols []float64, fraction float64) (gates backends.Operator, logScale float64) {
	q := s.Symbols()
	for site := range s.Width {
		gates = append(gates, backends.Gate{Sites: []int{site}, Diagonal: logSymbols})
	}
	for _, bond := range s.Bonds {
		byPattern := make([]float64, q*q)
		for pattern := range byPattern {
			byPattern[pattern] = bond.Energy[pattern%q][pattern/q]
		}
		logs, largest := s.scaledLogs(byPattern, fraction)
		for _, pair := range bond.Pairs {
			gates, logScale = append(gates, backends.Gate{Sites: pair[:], Diagonal: logs}), logScale+largest
		}
	}
	heaviest := max(logHeaviest(gates, s.Width, q), -math.MaxFloat64)
	return append(gates, backends.Gate{Diagonal: []float64{-heaviest}}), logScale + heaviest
}

// logHeaviest is the largest log weight that diagonal gates give to a row. It goes site by site and
// remembers only the symbols that still have a gate ahead, so its cost is exponential in their number.
func logHeaviest(gates backends.Operator, sites, symbols int) float64 {
	ending, neededUntil := make([]backends.Operator, sites), make([]int, sites)
	for _, gate := range gates {
		last := slices.Max(gate.Sites)
		ending[last] = append(ending[last], gate)
		for _, site := range gate.Sites {
			neededUntil[site] = max(neededUntil[site], last)
		}
	}
	type remembered [MaxWidth]uint8
	best, row := map[remembered]float64{{}: 0}, make([]int, sites)
	for site := range sites {
		next := map[remembered]float64{}
		for known, logWeight := range best {
			for i := range site {
				if row[i] = int(known[i]); neededUntil[i] <= site {
					known[i] = 0
				}
			}
			for symbol := range symbols {
				if row[site] = symbol; neededUntil[site] > site {
					known[site] = uint8(symbol)
				}
				candidate := logWeight + ending[site].LogWeight(row, symbols)
				if rival, found := next[known]; !found || candidate > rival {
					next[known] = candidate
				}
			}
		}
		best = next
	}
	return best[remembered{}]
}

// Filter is the gate that weighs a row by the symbol at one site. The weights lie from 0 to 1.
func (s Strip) Filter(site int, weights []float64) backends.Gate {
	gate := backends.Gate{Sites: []int{site}}
	for state := range s.States() {
		gate.Diagonal = append(gate.Diagonal, math.Log(weights[state%s.Symbols()]))
	}
	return gate
}

// Projector is the gate that passes the rows with one of these symbols at the site.
func (s Strip) Projector(site int, symbols ...int) backends.Gate {
	weights := make([]float64, s.Symbols())
	for _, symbol := range symbols {
		weights[symbol] = 1
	}
	return s.Filter(site, weights)
}
