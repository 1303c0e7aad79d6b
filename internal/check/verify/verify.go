// Package verify checks a backend on the user's own hardware.
package verify

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/conformance"
)

// maxStoredWidth keeps the stored matrix quick: the suite builds it anew for every layer.
const maxStoredWidth = 10

// Checks lists the conformance suite at each width, then whole solves against Kaufman's closed form.
// It refuses a backend that cannot run and a width that does not fit.
func Checks(ctx context.Context, backend backends.Backend, base backends.Config, widths []int) ([]conformance.Case, error) {
	info, err := backend.Probe(base)
	if err != nil {
		return nil, err
	}
	precisions, solveWidth := []string{"f64", "f32"}, min(slices.Max(widths), 16)
	if info.StoresMatrix {
		widths = slices.DeleteFunc(slices.Clone(widths), func(width int) bool { return width > maxStoredWidth })
		precisions, solveWidth = precisions[:1], min(solveWidth, maxStoredWidth)
	}
	if info.Ranks > 1 {
		narrowest := bits.Len(uint(info.Ranks)) - 1
		solveWidth = max(solveWidth, narrowest+1) // flip symmetry halves the vector
		if slices.Max(widths) >= narrowest {      // or else the plan refuses them
			widths = slices.DeleteFunc(slices.Clone(widths), func(width int) bool { return width < narrowest })
		}
	}
	options := merw.Options{Backend: backend.Name(), ISA: base.ISA, Device: base.Device, Threads: base.Threads, Solver: "power", NoSymmetry: true}
	for _, width := range widths {
		if _, err := merw.NewPlan(merw.NewIsing(width, 0), options); err != nil {
			return nil, err
		}
	}
	checks, err := conformance.Cases(backend, base, widths)
	for _, precision := range precisions {
		for _, solver := range []string{"lanczos", "power"} {
			options := options
			options.Precision, options.Solver, options.NoSymmetry = precision, solver, false
			checks = append(checks, conformance.Case{
				Name: fmt.Sprintf("solve w=%d,%s,%s", solveWidth, precision, solver),
				Run:  func() error { return checkSolve(ctx, solveWidth, options) },
			})
		}
	}
	return checks, err
}

func checkSolve(ctx context.Context, width int, options merw.Options) error {
	result, err := merw.Solve(ctx, merw.NewIsing(width, merw.CriticalJ), options)
	if err != nil {
		return err
	}
	exact := result.Exact.Kaufman
	if !(math.Abs(exact.LogLambdaError) <= result.Tolerance*exact.LogLambda && math.Abs(exact.EnergyError) <= 100*result.Tolerance) {
		return fmt.Errorf("ln λ is %.3g and the energy %.3g from Kaufman's closed form", exact.LogLambdaError, exact.EnergyError)
	}
	return nil
}
