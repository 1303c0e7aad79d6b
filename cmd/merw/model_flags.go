package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/backends/registry"
	"github.com/merw-bench/merw/internal/model/modelfile"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// addEngineFlags adds the flags that say how to solve, and not what.
func addEngineFlags(cmd *cobra.Command, o *merw.Options) {
	addChoice(cmd, &o.Backend, "backend", "what does the arithmetic", append([]string{"auto"}, registry.Names()...)...)
	addChoice(cmd, &o.ISA, "isa", "force an instruction set of simd", isaNames...)
	addDevice(cmd, &o.Device)
	addChoice(cmd, &o.Solver, "solver", "iteration", "auto", "lanczos", "power")
	addFlag(cmd, &o.MaxMatvecs, parseCount, "max-matvecs", "count", "products before giving up (default 20000)")
	addThreads(cmd, &o.Threads)
	addMaxMemory(cmd, &o.MaxMemory)
}

// modelFlags says what to solve. Each number may be a range or a list.
type modelFlags struct {
	cmd                  *cobra.Command
	name, file, boundary string
	widths               []int
	depth, q             int
	values               map[string]*[]value
}

// parameters are the numbers of each model, slowest changing first.
var parameters = map[string][]string{
	"ising":        {"j", "jh", "jv", "j2", "mu", "beta"},
	"hard-squares": {"activity"},
	"potts":        {"j", "beta"},
	"cubic":        {"j", "mu", "beta"},
	"custom":       {"beta"},
}

func (f *modelFlags) add(cmd *cobra.Command) {
	f.cmd, f.q, f.values = cmd, 3, map[string]*[]value{}
	addChoice(cmd, &f.name, "model", "lattice model", "ising", "hard-squares", "potts", "cubic")
	cmd.Flags().StringVar(&f.file, "model-file", "", "TOML `file` with your own model")
	addFlag(cmd, &f.widths, parseWidths, "width", "widths", "sites in a row: 20, 8-20, 8-20:2 or a list")
	addFlag(cmd, &f.depth, parseCount, "depth", "sites", "other side of the cubic bar (default --width)")
	addFlag(cmd, &f.q, parseCount, "q", "count", "states of the Potts model (default 3)")
	for _, p := range []struct {
		name, usage string
		parse       func(string) ([]value, error)
		defaults    []value
	}{
		{"j", "coupling: 0.44, critical, 0.1:1:0.05 or a list (default critical)", parseCouplings, []value{{critical: true}}},
		{"jh", "coupling along a row (default --j)", parseCouplings, nil},
		{"jv", "coupling between rows (default --j)", parseCouplings, nil},
		{"j2", "coupling of sites two apart in a row (default 0)", parseValues, []value{{}}},
		{"mu", "field (default 0)", parseValues, []value{{}}},
		{"beta", "inverse temperature (default 1)", parseValues, []value{{number: 1}}},
		{"activity", "weight of an occupied site of hard squares (default 1)", parseValues, []value{{number: 1}}},
	} {
		f.values[p.name] = &p.defaults
		addFlag(cmd, f.values[p.name], p.parse, p.name, "values", p.usage)
	}
	addChoice(cmd, &f.boundary, "boundary", "how a row ends", "cyclic", "open")
	cmd.MarkFlagsMutuallyExclusive("model", "model-file")
}

func parseValues(text string) (values []value, err error) {
	numbers, err := parseNumbers(text)
	for _, number := range numbers {
		values = append(values, value{number: number})
	}
	return values, err
}

// request is one strip to solve.
type request struct {
	name  string
	model merw.Model
	// sites is the number in a row, which is the width but for the cubic bar.
	width, sites int
	// settings are the model's parameters, for display.
	settings []setting
	// symbols names the alphabet.
	symbols []string
}

type setting struct {
	name  string
	value any
}

func (r request) String() string {
	parts := []string{r.name}
	if custom, own := r.model.(merw.Custom); own {
		parts[0] = cmp.Or(custom.Name, r.name)
	}
	for _, s := range r.settings {
		parts = append(parts, fmt.Sprintf("%s %v", s.name, s.value))
	}
	return strings.Join(parts, ", ")
}

// models lists every combination of the values given, with the width changing slowest.
func (f *modelFlags) models() ([]request, error) {
	name, custom, err := f.chosen()
	if err != nil {
		return nil, err
	}
	names := slices.DeleteFunc(slices.Clone(parameters[name]), func(p string) bool {
		return *f.values[p] == nil || p == "j" && *f.values["jh"] != nil && *f.values["jv"] != nil
	})
	rows := len(f.widths)
	for _, p := range names {
		if rows *= len(*f.values[p]); rows > maxRows {
			return nil, refusal.Errorf("the ranges make more than %d rows: use fewer values", maxRows)
		}
	}
	requests := make([]request, rows)
	for row := range requests {
		point, rest := map[string]value{}, row
		for _, p := range slices.Backward(names) {
			values := *f.values[p]
			point[p], rest = values[rest%len(values)], rest/len(values)
		}
		if requests[row], err = f.request(name, custom, f.widths[rest], point); err != nil {
			return nil, err
		}
	}
	return requests, nil
}

// chosen finds the model, and refuses a flag that it would ignore.
func (f *modelFlags) chosen() (name string, custom merw.Custom, err error) {
	name = cmp.Or(f.name, "ising")
	if parameters[name] == nil || name == "custom" {
		return "", custom, refusal.Errorf("unknown model %q: use ising, hard-squares, potts, cubic, or --model-file", name)
	}
	if f.cmd.Flags().Changed("model-file") {
		if name = "custom"; f.file == "" {
			return "", custom, refusal.Errorf("--model-file is empty: name a TOML file")
		}
		if custom, err = modelfile.Read(f.file); err != nil {
			return "", custom, err
		}
	}
	takes := append(slices.Clone(parameters[name]), map[string][]string{"potts": {"q"}, "cubic": {"depth"}}[name]...)
	for _, flag := range []string{"j", "jh", "jv", "j2", "mu", "beta", "activity", "q", "depth"} {
		if f.cmd.Flags().Changed(flag) && !slices.Contains(takes, flag) {
			return "", custom, refusal.Errorf("model %s has no --%s: it takes --%s", name, flag, strings.Join(takes, ", --"))
		}
	}
	return name, custom, nil
}

func (f *modelFlags) request(name string, custom merw.Custom, width int, point map[string]value) (r request, err error) {
	beta, mu, boundary := point["beta"].number, point["mu"].number, merw.Boundary(cmp.Or(f.boundary, "cyclic"))
	coupling := func(own string, critical float64) float64 {
		v, given := point[own]
		if !given {
			v = point["j"]
		}
		if !v.critical {
			return v.number
		}
		if beta == 0 {
			err = refusal.Errorf("no coupling is critical at beta 0: give --j a number")
		} else if critical == 0 {
			err = refusal.Errorf("no critical coupling is known exactly for %s: give --j a number; the transition is near 0.2216546", name)
		}
		return critical / beta
	}

	r = request{name: name, width: width, sites: width, symbols: []string{"-", "+"}}
	switch name {
	case "ising":
		m := merw.Ising{
			Width: width, Jh: coupling("jh", merw.CriticalJ), Jv: coupling("jv", merw.CriticalJ),
			J2: point["j2"].number, Mu: mu, Beta: beta, Boundary: boundary,
		}
		r.model, r.settings = m, []setting{{"jh", m.Jh}, {"jv", m.Jv}, {"mu", mu}, {"beta", beta}}
		if f.cmd.Flags().Changed("j2") {
			r.settings = slices.Insert(r.settings, 2, setting{"j2", m.J2})
		}
	case "hard-squares":
		m := merw.HardSquares{Width: width, Activity: point["activity"].number, Boundary: boundary}
		r.model, r.settings, r.symbols = m, []setting{{"activity", m.Activity}}, []string{"0", "1"}
	case "potts":
		m := merw.Potts{Width: width, Q: f.q, J: coupling("j", math.Log1p(math.Sqrt(float64(f.q)))), Beta: beta, Boundary: boundary}
		r.model, r.settings, r.symbols = m, []setting{{"q", m.Q}, {"j", m.J}, {"beta", beta}}, strings.Split("0123456789abcdef"[:min(m.Q, 16)], "")
	case "cubic":
		m := merw.Cubic{Width: width, Depth: cmp.Or(f.depth, width), J: coupling("j", 0), Mu: mu, Beta: beta, Boundary: boundary}
		r.sites *= m.Depth
		r.model, r.settings = m, []setting{{"depth", m.Depth}, {"j", m.J}, {"mu", mu}, {"beta", beta}}
	default:
		custom.Width, custom.Beta, custom.Boundary = width, beta, boundary
		r.model, r.settings, r.symbols = custom, []setting{{"beta", beta}}, custom.Symbols
	}
	r.settings = slices.Concat([]setting{{"width", width}}, r.settings, []setting{{"boundary", boundary}})
	return r, err
}
