package backends

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

var registered []Backend

// Register makes a backend known by its name to solves and benchmarks. Call it before those start,
// as from init or main. It panics if the name is empty or taken.
func Register(backend Backend) {
	if name := backend.Traits().Name; name == "" || name == "auto" || slices.Contains(Names(nil), name) {
		panic("backends: the name " + name + " is empty or taken")
	}
	registered = append(registered, backend)
}

// All lists the registered backends in order, whether or not they can run here.
func All() []Backend { return slices.Clone(registered) }

// Names lists the backends that have a trait, or all of them for nil.
func Names(have func(Traits) bool) (names []string) {
	for _, backend := range registered {
		if traits := backend.Traits(); have == nil || have(traits) {
			names = append(names, traits.Name)
		}
	}
	return names
}

// Find returns the backend of that name. For "auto" it is the one with the highest priority.
func Find(name string) (found Backend, err error) {
	priority := 0
	for _, backend := range registered {
		traits := backend.Traits()
		if traits.Name == name {
			return backend, nil
		}
		if name == "auto" && traits.Priority > priority {
			found, priority = backend, traits.Priority
		}
	}
	if found == nil {
		return nil, refusal.Errorf("unknown backend %q: use auto, %s", name, strings.Join(Names(nil), ", "))
	}
	return found, nil
}

// Local is the backend with the highest priority among those that need no other process.
func Local() (local Backend) {
	for _, backend := range registered {
		if traits := backend.Traits(); traits.Join == nil && (local == nil || traits.Priority > local.Traits().Priority) {
			local = backend
		}
	}
	return local
}

// PlanFor asks a backend for its plan, and refuses what that or its traits rule out. The error matches
// merw.ErrRefused.
func PlanFor(backend Backend, r Request) (Plan, error) {
	traits := backend.Traits()
	probed, err := backend.Plan(Request{Config: r.Config})
	switch name := traits.Name; {
	case err != nil:
	case r.ISA != "" && r.ISA != probed.Variant:
		others := Names(func(t Traits) bool { return len(t.ISAs) > 0 })
		err = refusal.Errorf("backend %s has no instruction set %q to force: drop --isa or use --backend %s", name, r.ISA, either(others))
	case r.Device != 0 && probed.FreeDeviceBytes == 0:
		err = refusal.Errorf("backend %s runs on no device %d: drop --device, or choose a GPU backend with --backend", name, r.Device)
	case r.Precision == eigen.Float32 && !traits.Float32:
		err = refusal.Errorf("backend %s has no precision %s: use f64 or another backend", name, r.Precision)
	case r.Precision == eigen.Float64 && probed.Float32Only:
		err = refusal.Errorf("%s has no precision %s: use --precision f32, another --device or another backend", probed.Variant, r.Precision)
	case traits.MaxSymbols > 0 && r.Symbols > traits.MaxSymbols:
		others := Names(func(t Traits) bool { return t.MaxSymbols == 0 || t.MaxSymbols >= r.Symbols })
		err = refusal.Errorf("backend %s serves models with %s states, and this one has %d: use %s", name,
			cmp.Or(map[int]string{2: "two"}[traits.MaxSymbols], fmt.Sprint("up to ", traits.MaxSymbols)), r.Symbols, either(others))
	case r.Links != nil && !takesLinks(backend):
		others := Names(func(t Traits) bool { other, _ := Find(t.Name); return takesLinks(other) })
		err = refusal.Errorf("backend %s serves models whose rows meet only in symmetric vertical bonds: use %s", name, either(others))
	case r.Sites > 0:
		probed, err = backend.Plan(r)
	}
	if err != nil && !errors.Is(err, refusal.Err) {
		err = refusal.Errorf("%w", err)
	}
	return probed, err
}

func either(names []string) string {
	if len(names) < 2 {
		return strings.Join(names, "")
	}
	return strings.Join(names[:len(names)-1], ", ") + " or " + names[len(names)-1]
}
