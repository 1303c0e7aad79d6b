package verify

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/check/oracle"
	"github.com/merw-bench/merw/internal/model"
)

// knownSolve is a model whose solution owes nothing to the model compiler, the solvers or a backend.
type knownSolve struct {
	name    string
	symbols int
	model   merw.Model
	// misses is how far a result is off: relatively in ln λ, and absolutely in what the pair table gives.
	misses func(*merw.Result) (logLambda, pairs float64)
}

// knownSolves has vectors of up to about 2^width entries.
func knownSolves(width int) []knownSolve {
	kaufman := func(r *merw.Result) (logLambda, energy float64) {
		return r.Exact.Kaufman.LogLambdaError / r.Exact.Kaufman.LogLambda, r.Exact.Kaufman.EnergyError
	}
	// Widths 15 and 7 are the first at which a row has more words than the CPU keeps in one group.
	squares := merw.HardSquares{Width: min(width, 15), Activity: 1, Boundary: merw.Cyclic}
	potts := merw.Potts{Width: max(2, (width-1)/2), Q: 3, J: 1, Beta: 1, Boundary: merw.Cyclic}
	return []knownSolve{
		{fmt.Sprintf("Ising w=%d", width), 2, merw.NewIsing(width, merw.CriticalJ), kaufman},
		{fmt.Sprintf("hard squares w=%d", squares.Width), 2, squares, byPlainLoops(squares.Width, 2, []float64{0, 0, 0, math.Inf(-1)})},
		{fmt.Sprintf("Potts w=%d", potts.Width), 3, potts, byPlainLoops(potts.Width, 3, []float64{1, 0, 0, 0, 1, 0, 0, 0, 1})},
	}
}

func (s knownSolve) check(ctx context.Context, options merw.Options) error {
	options.Before, options.After = new(1), new(1)
	result, err := merw.Solve(ctx, s.model, options)
	if err != nil {
		return err
	}
	if logLambda, pairs := s.misses(result); !(math.Abs(logLambda) <= result.Tolerance && math.Abs(pairs) <= 100*result.Tolerance) {
		return fmt.Errorf("ln λ is off by a relative %.3g, and the pair table by %.3g", logLambda, pairs)
	}
	return nil
}

// byPlainLoops solves a cylinder on which all neighbours have these log weights, by power iteration on
// the oracle. It compares ln λ, and the table for a context of one site in each row.
func byPlainLoops(sites, q int, logWeights []float64) func(*merw.Result) (logLambda, table float64) {
	solve := sync.OnceValues(func() (logLambda float64, pairs []float64) {
		var bonds, rungs backends.Operator
		for _, pair := range model.Chain(sites, 1, true) {
			bond, rung := backends.Gate{Sites: pair[:]}, backends.Gate{Sites: pair[:1]}
			for i, logWeight := range logWeights {
				bond.Diagonal = append(bond.Diagonal, logWeight/2)
				rung.Matrix = append(rung.Matrix, backends.Entry{From: i / q, To: i % q, LogWeight: logWeight})
			}
			bonds, rungs = append(bonds, bond), append(rungs, rung)
		}
		layout, transfer := backends.Layout{Sites: sites, Symbols: q}, slices.Concat(bonds, rungs, bonds)
		x, lambda := slices.Repeat([]float64{1}, int(layout.Length())), 0.0
		for change := 1.0; change > 1e-14; {
			y := oracle.Apply(layout, transfer, x)
			lambda = slices.Max(y)
			floats.Scale(1/lambda, y)
			x, change = y, floats.Distance(x, y, math.Inf(1))
		}
		return math.Log(lambda), oracle.Pairs(layout, transfer, x, backends.Window{Mid: model.Middle(sites), Before: 1, After: 1})
	})
	return func(r *merw.Result) (float64, float64) {
		logLambda, pairs := solve()
		var table []float64
		for context := range q * q {
			left, above, given := context/q, context%q, make([]float64, q)
			for symbol := range given {
				given[symbol] = pairs[(above*q+symbol)*q+left]
			}
			if floats.Scale(1/floats.Sum(given), given); q == 2 {
				given = given[1:]
			}
			table = append(table, given...)
		}
		return r.LogLambda/logLambda - 1, floats.Distance(r.Table, table, 1)
	}
}

// checkPlane is near enough to the transition for matrices that fill the registers of any instruction set.
func checkPlane(ctx context.Context, options merw.Options) error {
	result, err := merw.Solve(ctx, merw.NewIsing(merw.Infinite, 0.42), options)
	if err != nil {
		return err
	}
	if exact := result.Exact.Onsager; !(math.Abs(exact.LogZError) <= result.Tolerance && math.Abs(exact.EnergyError) <= 100*result.Tolerance) {
		return fmt.Errorf("ln Z is off by %.3g, and the energy by %.3g", exact.LogZError, exact.EnergyError)
	}
	return nil
}
