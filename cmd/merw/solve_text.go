package main

import (
	"fmt"
	"io"
	"math"
	"strings"
	"time"

	"github.com/merw-bench/merw"
)

func describeModel(m merw.Ising) string {
	return fmt.Sprintf("width %d, %s, Jh %.10g, Jv %.10g, mu %.10g, beta %.10g", m.Width, m.Boundary, m.Jh, m.Jv, m.Mu, m.Beta)
}

func describePlan(p merw.Plan) string {
	text := fmt.Sprintf("%s (%s), %s, %s, %s", p.Backend, p.Variant, p.Solver, p.Precision, plural(p.Threads, "thread"))
	if p.Symmetry {
		text += ", flip symmetry"
	}
	return text
}

func plural(count int, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", count, noun)
}

func writePlan(w io.Writer, m merw.Ising, p merw.Plan, estimate time.Duration) error {
	memory := formatBytes(p.PlannedBytes)
	if p.PlannedDeviceBytes > 0 {
		memory += " and " + formatBytes(p.PlannedDeviceBytes) + " on the device"
	}
	_, err := fmt.Fprintf(w, "strip   %s\nplan    %s\nmemory  %s, for %s\ntime    about %s\n",
		describeModel(m), describePlan(p), memory, plural(p.Vectors, "vector"), formatSeconds(estimate.Seconds()))
	return err
}

func writeSolution(w io.Writer, m merw.Ising, r *merw.Result) error {
	var text strings.Builder
	fmt.Fprintf(&text, "Ising strip: %s\n\n", describeModel(m))
	notes := map[string]string{}
	against := func(name string, exact, miss float64) string {
		return fmt.Sprintf("  %s %18.14f, error %8.1e", name, exact, miss)
	}
	if exact := r.Exact.Onsager; exact != nil {
		notes["ln Z per site"] = against("Onsager", exact.LogZ, exact.LogZError)
		notes["energy"] = against("Onsager", exact.Energy, exact.EnergyError)
		notes["entropy (bits)"] = against("Onsager", exact.Entropy, exact.EntropyError)
	}
	if exact := r.Exact.Kaufman; exact != nil {
		notes["ln lambda"] = against("Kaufman", exact.LogLambda, exact.LogLambdaError)
	}
	values := []float64{r.LogLambda, r.LogLambda / float64(m.Width), r.Energy, r.Entropy, r.Magnetization}
	for i, name := range []string{"ln lambda", "ln Z per site", "energy", "entropy (bits)", "magnetization"} {
		fmt.Fprintf(&text, "%-14s %18.14f%s\n", name, values[i], notes[name])
	}
	writeScanningModel(&text, r)

	residual := fmt.Sprintf("residual %.1e", r.Residual)
	if r.ResidualEstimated {
		residual += " (estimated)"
	}
	fmt.Fprintf(&text, "\n%s\n%s, %s, %s, %s\n",
		describePlan(r.Plan), plural(r.Matvecs, "product"), residual, formatSeconds(r.Seconds), formatBytes(r.PeakBytes))
	if r.ResumedMatvecs > 0 {
		fmt.Fprintf(&text, "resumed from a checkpoint after %s\n", plural(r.ResumedMatvecs, "product"))
	}
	_, err := io.WriteString(w, text.String())
	return err
}

func writeScanningModel(text *strings.Builder, r *merw.Result) {
	if r.Before > 4 || r.After > 3 {
		fmt.Fprintf(text, "\nThe scanning model has %d entries; --json prints them.\n", len(r.Table))
		return
	}
	spins := func(bits, count int) (s string) {
		for i := count - 1; i >= 0; i-- {
			s += string("-+"[bits>>i&1])
		}
		return s
	}
	text.WriteString("\nPr(+) given the spins before it (rows) and after it in the previous row (columns)\n    ")
	for after := range 1 << r.After {
		fmt.Fprintf(text, " %9s", spins(after, r.After))
	}
	for i, probability := range r.Table {
		if i&(1<<r.After-1) == 0 {
			fmt.Fprintf(text, "\n%4s", spins(i>>r.After, r.Before))
		}
		switch {
		case math.IsNaN(probability):
			fmt.Fprintf(text, " %9s", "never")
		case probability < 1e-4:
			fmt.Fprintf(text, " %9.2e", probability)
		default:
			fmt.Fprintf(text, " %9.6f", probability)
		}
	}
	text.WriteString("\n")
}
