package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"strings"
	"time"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/sys/console"
)

func describePlan(p merw.Plan) string {
	text := fmt.Sprintf("%s (%s), %s, %s, %s", p.Backend, p.Variant, p.Solver, p.Precision, plural(p.Threads, "thread"))
	if p.Ranks > 0 {
		text += " on each of " + plural(p.Ranks, "rank")
	}
	if p.Bond > 0 {
		text += fmt.Sprint(", bond dimension ", p.Bond)
	}
	if p.Reduction == "sublattice" {
		text += ", sublattices"
	}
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

func writePlan(w io.Writer, r request, p merw.Plan, estimate time.Duration) error {
	memory := console.Bytes(p.PlannedBytes)
	if p.Ranks > 1 {
		memory += " on each rank"
	}
	if p.PlannedDeviceBytes > 0 {
		memory += " and " + console.Bytes(p.PlannedDeviceBytes) + " on the device"
	}
	kind, plan := "strip", describePlan(p)
	if r.plane() {
		kind, plan = "plane", plan+" at most"
	} else {
		memory += ", for " + plural(p.Vectors+p.BasisVectors, "vector")
	}
	_, err := fmt.Fprintf(w, "%s   %v\nplan    %s\nmemory  %s\ntime    about %s\n", kind, r, plan, memory, console.Seconds(estimate.Seconds()))
	return err
}

func writeSolution(w io.Writer, m request, r *merw.Result) error {
	var text strings.Builder
	fmt.Fprintf(&text, "%v\n\n", m)
	notes := map[string]string{}
	against := func(name string, exact, miss float64) string {
		return fmt.Sprintf("  %s %18.14f, error %8.1e", name, exact, miss)
	}
	if exact := r.Exact.Onsager; exact != nil {
		notes["ln Z per site"] = against("Onsager", exact.LogZ, exact.LogZError)
		notes["energy"] = against("Onsager", exact.Energy, exact.EnergyError)
		notes["entropy (bits)"] = against("Onsager", exact.Entropy, exact.EntropyError)
	}
	if exact := r.Exact.Baxter; exact != nil {
		notes["capacity (bits)"] = against("Baxter", exact.Capacity, exact.CapacityError)
		notes["entropy (bits)"] = against("Baxter", exact.Capacity, exact.EntropyError)
	}
	if exact := r.Exact.Kaufman; exact != nil {
		notes["ln lambda"] = against("Kaufman", exact.LogLambda, exact.LogLambdaError)
	}
	line := func(name string, value *float64) {
		switch {
		case value == nil && r.Plane != nil:
			fmt.Fprintf(&text, "%-18s cannot be resolved\n", name)
		case value == nil:
			fmt.Fprintf(&text, "%-18s too %s to resolve\n", name, cmp.Or(notes[name], "large"))
		case math.Abs(*value) >= 1e6:
			fmt.Fprintf(&text, "%-18s %18.6e\n", name, *value)
		case math.Abs(*value) < 5e-15: // or it would print as -0
			fmt.Fprintf(&text, "%-18s %18.14f%s\n", name, 0.0, notes[name])
		default:
			fmt.Fprintf(&text, "%-18s %18.14f%s\n", name, *value, notes[name])
		}
	}
	if r.Plane == nil {
		line("ln lambda", &r.LogLambda)
		line("ln Z per site", new(r.LogLambda/float64(m.strip().Width)))
	} else {
		noteErrors(notes, r.Plane)
		line("ln Z per site", &r.Plane.LogZ)
	}
	if exact := r.Exact.Baxter; exact != nil {
		line("capacity (bits)", new(exact.Capacity+exact.CapacityError))
	}
	line("energy", &r.Energy)
	line("entropy (bits)", &r.Entropy)
	line("magnetization", &r.Magnetization)
	if r.Plane != nil && r.Plane.SpontaneousMagnetization != nil {
		line("spontaneous magn.", r.Plane.SpontaneousMagnetization)
	}
	if t := r.Thermo; t != nil {
		text.WriteString("\n")
		line("free energy", &t.FreeEnergy)
		line("thermo. entropy", &t.Entropy)
		line("specific heat", t.SpecificHeat)
		line("susceptibility", t.Susceptibility)
	}
	if g := r.Gap; g != nil {
		text.WriteString("\n")
		if g.Negative {
			notes["ln |next lambda|"] = "  (it is negative)"
		} else if g.Phase != 0 {
			notes["ln |next lambda|"] = fmt.Sprintf("  (a complex pair, of phase ±%.9f)", g.Phase)
		}
		if r.Plane == nil {
			if math.IsNaN(g.LogLambda) {
				notes["ln |next lambda|"], notes["correlation length"] = "small", "small"
			}
			line("ln |next lambda|", known(g.LogLambda))
		}
		line("correlation length", g.CorrelationLength)
	}
	writeLevels(&text, r.Levels)
	if m.continuous() {
		writeAngles(&text, r.Plane)
	} else {
		writeScanningModel(&text, r, m.symbols())
	}

	residual := fmt.Sprintf("residual %.1e", r.Residual)
	if r.ResidualEstimated {
		residual += " (estimated)"
	}
	fmt.Fprintf(&text, "\n%s\n%s, %s, %s, %s\n",
		describePlan(r.Plan), plural(r.Matvecs, m.work()), residual, console.Seconds(r.Seconds), console.Bytes(r.PeakBytes))
	if r.ResumedMatvecs > 0 {
		fmt.Fprintf(&text, "resumed from a checkpoint after %s\n", plural(r.ResumedMatvecs, "product"))
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// noteErrors puts the plane's error estimates before the other notes.
func noteErrors(notes map[string]string, p *merw.Plane) {
	for name, bound := range map[string]*float64{
		"ln Z per site": p.LogZError, "energy": p.EnergyError, "entropy (bits)": p.EntropyError, "magnetization": p.MagnetizationError,
		"spontaneous magn.": p.SpontaneousMagnetizationError, "correlation length": p.CorrelationLengthError,
	} {
		margin := " ± unknown"
		if bound != nil {
			margin = fmt.Sprintf(" ± %.1e", *bound)
		}
		notes[name] = margin + notes[name]
	}
}

// work names what a result's Matvecs counts.
func (r request) work() string {
	if r.plane() {
		return "step"
	}
	return "product"
}

func writeScanningModel(text *strings.Builder, r *merw.Result, symbols []string) {
	if r.Before > 4 || r.After > 3 || len(symbols) != 2 || len(symbols[0]+symbols[1]) != 2 {
		fmt.Fprintf(text, "\nThe scanning model has %d entries; --json prints them.\n", len(r.Table))
		return
	}
	word := func(bits, count int) (s string) {
		for i := count - 1; i >= 0; i-- {
			s += symbols[bits>>i&1]
		}
		return s
	}
	fmt.Fprintf(text, "\nPr(%s) given the sites before it (rows) and after it in the previous row (columns)\n    ", symbols[1])
	for after := range 1 << r.After {
		fmt.Fprintf(text, " %9s", word(after, r.After))
	}
	for i, probability := range r.Table {
		if i&(1<<r.After-1) == 0 {
			fmt.Fprintf(text, "\n%4s", word(i>>r.After, r.Before))
		}
		switch {
		case math.IsNaN(probability):
			fmt.Fprintf(text, " %9s", "never")
		case probability > 0 && probability < 1e-4:
			fmt.Fprintf(text, " %9.2e", probability)
		default:
			fmt.Fprintf(text, " %9.6f", probability)
		}
	}
	text.WriteString("\n")
}
