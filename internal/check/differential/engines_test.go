package differential_test

import (
	"slices"
	"strings"

	"github.com/merw-bench/merw"
)

// storage is a way to hold the vectors, with the merw flags that ask for it.
type storage struct {
	name, flags string
	choose      func(*merw.Options)
}

var storages = []storage{
	{"default", "", func(*merw.Options) {}},
	{"no-symmetry", "--no-symmetry", func(o *merw.Options) { o.NoSymmetry = true }},
	{"sublattice", "--reduction sublattice", func(o *merw.Options) { o.Reduction = "sublattice" }},
}

type backend struct{ name, isa string }

var cpuBackends = []backend{{"simd", "avx512"}, {"simd", "avx2"}, {"simd", "neon"}, {"purego", ""}, {"blas", ""}, {"opencl", ""}, {"dense", ""}}

// engines are the backends and storages that a run draws from.
type engines struct {
	backends []backend
	storages []storage
}

// findEngines keeps those that the flags allow and this machine runs. If none is left, it says why.
func findEngines() (found engines, refusal error) {
	candidates := cpuBackends
	if *backendFlag != "" && *backendFlag != "simd" || *isaFlag != "" {
		candidates = []backend{{*backendFlag, *isaFlag}}
	} else if *backendFlag == "simd" {
		candidates = slices.DeleteFunc(slices.Clone(candidates), func(b backend) bool { return b.name != "simd" })
	}
	for _, b := range candidates {
		if _, refusal = merw.NewPlan(merw.NewIsing(8, 0.4), merw.Options{Backend: b.name, ISA: b.isa}); refusal == nil {
			found.backends = append(found.backends, b)
		}
	}
	if len(found.backends) == 0 {
		return found, refusal
	}
	found.storages = slices.DeleteFunc(slices.Clone(storages), func(s storage) bool { return *storageFlag != "" && s.name != *storageFlag })
	return found, nil
}

func (e engines) String() string {
	return strings.Join(sequence(len(e.backends), func(i int) string { return strings.TrimSpace(e.backends[i].name + " " + e.backends[i].isa) }), ", ")
}

// assign gives the trial an engine that accepts it, if there is one.
func (e engines) assign(d dice, t *trial) bool {
	for _, i := range d.Perm(len(e.backends) * len(e.storages)) {
		b, s, options := e.backends[i/len(e.storages)], e.storages[i%len(e.storages)], t.options
		options.Backend, options.ISA = b.name, b.isa
		s.choose(&options)
		if candidate := (trial{model: t.model, questions: t.questions, options: options}); !candidate.refused() {
			t.options, t.storage = options, s
			return true
		}
	}
	return false
}
