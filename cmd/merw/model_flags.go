package main

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/model/modelfile"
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
}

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
	addFlag(cmd, &f.widths, parseWidthsOrPlane, "width", "widths", "sites in a row: 20, 8-20, 8-20:2, inf for the plane, or a list")
	for _, kind := range model.Kinds {
		for _, p := range kind.Parameters {
			if f.values[p.Name] != nil {
				continue
			}
			if f.values[p.Name] = new([]value); p.Like == "" {
				*f.values[p.Name] = []value{{p.Default, p.Coupling}}
			}
			addParameter(cmd, f.values[p.Name], p)
		}
	}
	addChoice(cmd, &f.boundary, "boundary", "how a row ends", "cyclic", "open")
	cmd.MarkFlagsMutuallyExclusive("model", "model-file")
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

// wordOutOf parses one of the words, whose value is its index.
func wordOutOf(words []string) func(string) ([]value, error) {
	return func(text string) ([]value, error) {
		if !slices.Contains(words, text) {
			return nil, fmt.Errorf("use %s", strings.Join(words, " or "))
		}
		return []value{{number: float64(slices.Index(words, text))}}, nil
	}
}

func parseWholeValue(text string) ([]value, error) {
	count, err := parseCount(text)
	return []value{{number: float64(count)}}, err
}

func parseValues(text string) (values []value, err error) {
	numbers, err := parseNumbers(text)
	for _, number := range numbers {
		values = append(values, value{number: number})
	}
	return values, err
}

// request is one strip to solve, or the plane.
type request struct {
	name  string
	model merw.Model
	width int
	// settings are the model's parameters, for display.
	settings []setting
}

func (r request) plane() bool { return r.width == merw.Infinite }

// strip describes a model that has been solved, and so has passed its checks.
func (r request) strip() model.Strip {
	strip, _ := model.Describe(r.model)
	return strip
}

// symbols names the alphabet.
func (r request) symbols() []string {
	if strip := r.strip(); strip.SymbolNames != nil {
		return strip.SymbolNames
	}
	return strings.Split(r.strip().PatternLetters(), "")
}

type setting struct {
	name  string
	value any
}

// settingOf shows the value of a kind's parameter: as a word, a whole number, or any number.
func settingOf(kind model.Kind, name string, number float64) setting {
	for _, p := range kind.Parameters {
		switch {
		case p.Name == name && number >= 0 && number < float64(len(p.Words)):
			return setting{name, p.Words[int(number)]}
		case p.Name == name && p.Unit != "":
			return setting{name, int(number)}
		}
	}
	return setting{name, number}
}

func (r request) String() string {
	parts := []string{r.name}
	if custom, own := r.model.(merw.Custom); own {
		parts[0] = cmp.Or(custom.Name, r.name)
	}
	for _, s := range r.settings {
		if s.name != "boundary" || !r.plane() {
			parts = append(parts, fmt.Sprintf("%s %v", s.name, s.value))
		}
	}
	return strings.Join(parts, ", ")
}

// models lists every combination of the values given, with the width changing slowest.
func (f *modelFlags) models() ([]request, error) {
	kind, err := f.chosen()
	if err != nil {
		return nil, err
	}
	varied := slices.DeleteFunc(slices.Clone(kind.Parameters), func(p model.Parameter) bool {
		heirs := heirsOf(kind, p)
		return *f.values[p.Name] == nil || heirs != nil && !slices.ContainsFunc(heirs, func(heir string) bool { return *f.values[heir] == nil })
	})
	rows := len(f.widths)
	for _, p := range varied {
		if rows *= len(*f.values[p.Name]); rows > maxRows {
			return nil, refusal.Errorf("the ranges make more than %d rows: use fewer values", maxRows)
		}
	}
	requests := make([]request, rows)
	for row := range requests {
		point, rest := map[string]value{}, row
		for _, p := range slices.Backward(varied) {
			values := *f.values[p.Name]
			point[p.Name], rest = values[rest%len(values)], rest/len(values)
		}
		if requests[row], err = f.request(kind, f.widths[rest], point); err != nil {
			return nil, err
		}
	}
	return requests, nil
}

// heirsOf names the parameters that are like p unless they are given.
func heirsOf(kind model.Kind, p model.Parameter) (heirs []string) {
	for _, other := range kind.Parameters {
		if other.Like == p.Name {
			heirs = append(heirs, other.Name)
		}
	}
	return heirs
}

// chosen finds the model, and refuses a flag that it would ignore.
func (f *modelFlags) chosen() (model.Kind, error) {
	kind := model.FindKind(cmp.Or(f.name, model.Kinds[0].Name))
	if kind.New == nil {
		return kind, refusal.Errorf("unknown model %q: use %s, or --model-file", f.name, strings.Join(builtIn(), ", "))
	}
	if f.cmd.Flags().Changed("model-file") {
		if f.file == "" {
			return kind, refusal.Errorf("--model-file is empty: name a TOML file")
		}
		custom, err := modelfile.Read(f.file)
		if err != nil {
			return kind, err
		}
		kind = customKind(custom)
	}
	var takes []string
	for _, p := range kind.Parameters {
		takes = append(takes, p.Name)
	}
	for _, flag := range slices.Sorted(maps.Keys(f.values)) {
		if f.cmd.Flags().Changed(flag) && !slices.Contains(takes, flag) {
			return kind, refusal.Errorf("model %s has no --%s: it takes --%s", kind.Name, flag, strings.Join(takes, ", --"))
		}
	}
	return kind, nil
}

// customKind is the kind of model with the energies of a file.
func customKind(custom merw.Custom) model.Kind {
	return model.Kind{Name: "custom", Parameters: []model.Parameter{model.Beta}, New: func(width int, boundary string, v map[string]float64) any {
		custom.Width, custom.Beta, custom.Boundary = width, v["beta"], merw.Boundary(boundary)
		return custom
	}}
}

// request makes the model at a point, which lacks the parameters that are left to be like another.
func (f *modelFlags) request(kind model.Kind, width int, point map[string]value) (request, error) {
	r, boundary := request{name: kind.Name, width: width}, cmp.Or(f.boundary, "cyclic")
	numbers, sizes := map[string]float64{}, []setting{widthSetting(width)}
	point["width"] = value{number: float64(width)}
	for name, v := range point {
		numbers[name] = v.number
	}
	for _, p := range kind.Parameters {
		v, given := point[p.Name]
		if !given {
			v = point[p.Like]
		}
		if numbers[p.Name] = v.number; heirsOf(kind, p) != nil {
			continue
		}
		if v.critical {
			if numbers["beta"] == 0 {
				return r, refusal.Errorf("no coupling is critical at beta 0: give --j a number")
			}
			critical, err := kind.Critical(numbers)
			if numbers[p.Name] = critical / numbers["beta"]; err != nil && !r.plane() { // it has no plane either, and says so next
				return r, err
			}
		}
		if shown := settingOf(kind, p.Name, numbers[p.Name]); p.Unit != "" {
			sizes = append(sizes, shown)
		} else if !p.Optional || f.cmd.Flags().Changed(p.Name) {
			r.settings = append(r.settings, shown)
		}
	}
	r.model = kind.New(width, boundary, numbers).(merw.Model)
	r.settings = slices.Concat(sizes, r.settings, []setting{{"boundary", merw.Boundary(boundary)}})
	return r, nil
}
