package main

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// addEngineFlags adds the flags that say how to solve, and not what.
func addEngineFlags(cmd *cobra.Command, o *merw.Options) {
	addChoice(cmd, &o.Backend, "backend", "what does the arithmetic", append([]string{"auto"}, backends.Names(nil)...)...)
	addChoice(cmd, &o.ISA, "isa", "force an instruction set of simd", isaNames...)
	addDevice(cmd, &o.Device)
	addChoice(cmd, &o.Solver, "solver", "iteration", "auto", "lanczos", "power")
	addReduction(cmd, &o.Reduction, "symmetries that shorten the vectors")
	addFlag(cmd, &o.MaxMatvecs, parseCount, "max-matvecs", "count", "products before giving up (default 20000)")
	addThreads(cmd, &o.Threads)
	addMaxMemory(cmd, &o.MaxMemory)
}

// modelFlags says what to solve. Each number may be a range or a list.
type modelFlags struct {
	cmd                  *cobra.Command
	name, file, boundary string
	widths               []int
	// values has the parameters of all kinds. One is nil if it is left to be like another.
	values map[string]*[]value
	set    []assignment
}

const temperatureFlag = "temperature"

// builtIn names the kinds of model that need no file.
func builtIn() (names []string) {
	for _, kind := range model.Kinds {
		names = append(names, kind.Name)
	}
	return names
}

func (f *modelFlags) add(cmd *cobra.Command) {
	f.cmd, f.values = cmd, map[string]*[]value{}
	addChoice(cmd, &f.name, "model", "lattice model", builtIn()...)
	cmd.Flags().StringVar(&f.file, "model-file", "", "TOML `file` with your own model")
	addSet(cmd, &f.set)
	addFlag(cmd, &f.widths, parseWidthsOrPlane, "width", "widths", "sites in a row: 20, 8-20, 8-20:2, inf for the plane, or a list")
	for _, kind := range model.Kinds {
		for _, p := range kind.Parameters {
			if f.values[p.Name] != nil {
				continue
			}
			if f.values[p.Name] = new([]value); p.Like == "" {
				*f.values[p.Name] = []value{{number: p.Default, critical: p.Coupling}}
			}
			if addParameter(cmd, f.values[p.Name], p); p.Name == model.Beta.Name {
				f.values[temperatureFlag] = new([]value)
				addFlag(cmd, f.values[temperatureFlag], parseTemperatures, temperatureFlag, "values", "1/beta; with it the default of --j is 1")
			}
		}
	}
	addChoice(cmd, &f.boundary, "boundary", "how a row ends", "cyclic", "open")
	cmd.MarkFlagsMutuallyExclusive("model", "model-file")
	cmd.MarkFlagsMutuallyExclusive(model.Beta.Name, temperatureFlag)
}

func addParameter(cmd *cobra.Command, target *[]value, p model.Parameter) {
	switch {
	case p.Words != nil:
		addFlag(cmd, target, wordOutOf(p.Words), p.Name, "name", p.Usage)
		complete(cmd, p.Name, p.Words)
	case p.Unit != "":
		addFlag(cmd, target, parseWholeValue, p.Name, p.Unit, p.Usage)
	case p.Coupling:
		addFlag(cmd, target, parseCouplings, p.Name, "values", p.Usage)
	default:
		addFlag(cmd, target, parseValues, p.Name, "values", p.Usage)
	}
}

// names lists all the flags that say what to solve.
func (f *modelFlags) names() []string {
	return append([]string{"model", "model-file", "set", "width", "boundary"}, slices.Sorted(maps.Keys(f.values))...)
}

// models lists every combination of the values given, with the width changing slowest.
func (f *modelFlags) models() ([]request, error) {
	c, err := f.chosen()
	if err != nil {
		return nil, err
	}
	if len(c.values[model.Beta.Name]) > 1 && slices.ContainsFunc(c.Parameters, func(p model.Parameter) bool {
		return p.Coupling && !c.given[p.Name] && c.matters(p) && c.values[p.Name][0].critical
	}) {
		warner(f.cmd)("without --j the coupling is the critical one at every --beta, so the range does not move through the transition: " +
			"give --j 1 to hold the coupling, or --j critical to say that this is meant")
	}
	return c.requests(f.widths)
}

// chosen finds the model, and refuses a flag that it would ignore.
func (f *modelFlags) chosen() (c choice, err error) {
	c = choice{
		Kind: model.FindKind(cmp.Or(f.name, model.Kinds[0].Name)), boundary: merw.Boundary(cmp.Or(f.boundary, "cyclic")),
		values: map[string][]value{}, given: map[string]bool{},
	}
	changed, fromFile := f.cmd.Flags().Changed, f.cmd.Flags().Changed("model-file")
	switch {
	case c.New == nil:
		return c, refusal.Errorf("unknown model %q: use %s, or --model-file", f.name, strings.Join(builtIn(), ", "))
	case fromFile:
		c.Kind = model.Kind{Name: "custom", Parameters: []model.Parameter{model.Beta}}
	}
	var takes []string
	for _, p := range c.Parameters {
		takes, c.values[p.Name], c.given[p.Name] = append(takes, p.Name), *f.values[p.Name], changed(p.Name)
	}
	if changed(temperatureFlag) {
		c.values[model.Beta.Name], c.given[model.Beta.Name] = *f.values[temperatureFlag], true
		c.holdCouplings()
	}
	flags := slices.Sorted(maps.Keys(f.values))
	if fromFile {
		if err := c.useFile(f.file, f.set); err != nil {
			return c, err
		}
		for _, name := range c.file.Names() {
			takes = append(takes, "set "+name+"=")
		}
	} else {
		flags = append(flags, "set")
	}
	for _, flag := range flags {
		taken := slices.Contains(takes, flag) || flag == temperatureFlag && slices.Contains(takes, model.Beta.Name)
		if changed(flag) && !taken {
			return c, refusal.Errorf("model %s has no --%s: it takes --%s", c.Name, flag, strings.Join(takes, ", --"))
		}
	}
	return c, nil
}

// holdCouplings makes 1 the default of a coupling, which is then the unit of the temperature.
func (c choice) holdCouplings() {
	for _, p := range c.Parameters {
		if p.Coupling && p.Like == "" && !c.given[p.Name] {
			c.values[p.Name] = []value{{number: 1}}
		}
	}
}
