// Package verify checks a backend on the user's own hardware.
package verify

import (
	"context"
	"fmt"
	"math/bits"
	"slices"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/conformance"
	"github.com/merw-bench/merw/internal/model"
)

// maxStoredWidth keeps a stored matrix quick: the suite builds it anew for every operator.
const maxStoredWidth = 10

// Checks lists the conformance suite at each width, then whole solves. It refuses a backend that cannot
// run and a width that does not fit.
func Checks(ctx context.Context, backend backends.Backend, config backends.Config, widths []int) ([]conformance.Case, error) {
	probed, err := backends.PlanFor(backend, backends.Request{Config: config})
	if err != nil {
		return nil, err
	}
	if err := model.CheckWidth(slices.Min(widths)); err != nil {
		return nil, err
	}
	traits, precisions := backend.Traits(), []string{"f64"}
	if probed.Float32Only {
		precisions = nil
	}
	if traits.Float32 {
		precisions = append(precisions, "f32")
	}
	// Each rank needs an entry of a vector that the flip symmetry has halved.
	solveWidth := max(min(slices.Max(widths), 16), bits.Len(uint(probed.Ranks)))
	if traits.StoresMatrix {
		widths = slices.DeleteFunc(slices.Clone(widths), func(width int) bool { return width > maxStoredWidth })
		solveWidth = min(solveWidth, maxStoredWidth)
	}
	options := merw.Options{Backend: traits.Name, ISA: config.ISA, Device: config.Device, Threads: config.Threads, Solver: "power", Precision: precisions[0], NoSymmetry: true}
	if len(widths) > 0 {
		if _, err := merw.NewPlan(merw.NewIsing(slices.Max(widths), 0), options); err != nil {
			return nil, err
		}
	}
	checks, err := conformance.Cases(backend, config, widths)
	options.NoSymmetry = false
	for _, solve := range knownSolves(solveWidth) {
		if traits.MaxSymbols > 0 && solve.symbols > traits.MaxSymbols {
			continue
		}
		for _, options.Precision = range precisions {
			for _, options.Solver = range []string{"lanczos", "power"} {
				options, name := options, fmt.Sprintf("solve %s,%s,%s", solve.name, options.Precision, options.Solver)
				checks = append(checks, conformance.Case{Name: name, Run: func() error { return solve.check(ctx, options) }})
			}
		}
	}
	if _, multiplies := backend.(backends.Multiplier); multiplies {
		plain := merw.Options{Backend: traits.Name, ISA: config.ISA, Threads: config.Threads}
		checks = append(checks, conformance.Case{Name: "solve the plane", Run: func() error { return checkPlane(ctx, plain) }})
	}
	return checks, err
}
