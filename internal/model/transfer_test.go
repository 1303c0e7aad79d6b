package model

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/merw-bench/merw/backends"
	_ "github.com/merw-bench/merw/internal/check/seeded"
)

// drawStrip has small whole energies, so that ties are common, and forbids some.
func drawStrip(t *rapid.T) Strip {
	q, width := rapid.IntRange(2, 4).Draw(t, "symbols"), rapid.IntRange(2, 4).Draw(t, "width")
	energies := rapid.SliceOfN(rapid.SampledFrom([]float64{-2, -1, -0.3, 0, 0, 0.7, 1, 3, math.Inf(1)}), q, q)
	table := rapid.SliceOfN(energies, q, q)
	s := Strip{
		Width: width, Beta: rapid.SampledFrom([]float64{-1, 0, 0.4, 30}).Draw(t, "beta"), Cyclic: rapid.Bool().Draw(t, "cyclic"),
		Site: energies.Draw(t, "site"), Vertical: table.Draw(t, "vertical"),
	}
	for a := range q {
		for b := range a {
			s.Vertical[b][a] = s.Vertical[a][b]
		}
	}
	for distance := range rapid.IntRange(1, min(2, width-1)).Draw(t, "bonds") {
		s.Bonds = append(s.Bonds, Bond{table.Draw(t, "bond"), Chain(width, distance+1, s.Cyclic)})
	}
	return s
}

func rowsOf(s Strip) (rows [][]int) {
	for index := range Power(s.Symbols(), s.Width) {
		rows = append(rows, make([]int, s.Width))
		s.Basis().EveryRow().Spell(rows[index], index)
	}
	return rows
}

// logEntry is the definition of the transfer matrix.
func logEntry(s Strip, u, v []int) (sum float64) {
	for site := range s.Width {
		sum += s.LogWeight(s.Vertical[u[site]][v[site]]) + (s.LogWeight(s.Site[u[site]])+s.LogWeight(s.Site[v[site]]))/2
	}
	for _, bond := range s.Bonds {
		for _, p := range bond.Pairs {
			sum += (s.LogWeight(bond.Energy[u[p[0]]][u[p[1]]]) + s.LogWeight(bond.Energy[v[p[0]]][v[p[1]]])) / 2
		}
	}
	return sum
}

func logRung(gate backends.Gate, from, to int) float64 {
	if i := slices.IndexFunc(gate.Matrix, func(e backends.Entry) bool { return e.From == from && e.To == to }); i >= 0 {
		return gate.Matrix[i].LogWeight
	}
	return math.Inf(-1)
}

func TestGatesMultiplyToTheTransferMatrix(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const unit = 1.5
		s := drawStrip(t)
		rows, q, largest := rowsOf(s), s.Symbols(), math.Inf(-1)
		if !slices.ContainsFunc(rows, func(u []int) bool {
			return slices.ContainsFunc(rows, func(v []int) bool { return !math.IsInf(logEntry(s, u, v), -1) })
		}) {
			t.Skip("no two rows may follow one another")
		}
		runs := slices.Collect(s.Transfer().Operator(unit).Runs())
		if len(runs) != 3 || len(runs[1]) != s.Width {
			t.Fatalf("the operator has %d runs", len(runs))
		}
		for _, u := range rows {
			for _, v := range rows {
				got, want := unit+runs[0].LogWeight(u, q)+runs[2].LogWeight(v, q), logEntry(s, u, v)
				for site, gate := range runs[1] {
					got += logRung(gate, u[site], v[site])
				}
				if largest = max(largest, want); got != want && !(math.Abs(got-want) < 1e-11) {
					t.Fatalf("from %v to %v: the logarithm is %g, want %g", u, v, got, want)
				}
			}
		}
		if got := s.LogLargestEntry(); len(s.Bonds) == 1 && !(math.Abs(got-largest) < 1e-11) {
			t.Fatalf("the largest entry has the logarithm %g, want %g", got, largest)
		}
	})
}

// The backends rely on this form to keep numbers in range, and to recognise their fast case.
func TestFactorsAreScaledToOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := drawStrip(t)
		transfer, q, heaviest := s.Transfer(), s.Symbols(), math.Inf(-1)
		for _, row := range rowsOf(s) {
			heaviest = max(heaviest, transfer.diagonal.LogWeight(row, q))
		}
		if !(math.Abs(heaviest) < 1e-11) && !math.IsInf(heaviest, -1) {
			t.Fatalf("the heaviest row has the logarithm %g", heaviest)
		}
		k := transfer.kronecker[0].Weights(q)
		if slices.ContainsFunc(k, func(row []float64) bool { return slices.Max(row) != 1 }) {
			t.Fatalf("a row of %v has another maximum than 1", k)
		}
		if q == 2 && (k[0][0] != 1 || k[1][1] != 1) && (k[0][1] != 1 || k[1][0] != 1) {
			t.Fatalf("%v is no butterfly", k)
		}
	})
}
