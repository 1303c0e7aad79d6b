package bench

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// series is a backend with its instruction set, device or ranks, ready to run.
type series struct {
	backend backends.Backend
	config  backends.Config
	backends.Traits
	backends.Plan // for no rows: what the backend is on this machine
}

// newSeries refuses a backend that cannot run so. The device is only for backends that have one.
func (p *plan) newSeries(backend backends.Backend, config backends.Config) (s series, err error) {
	config.Precision, config.Device = eigen.Float64, p.Device
	if probed, err := backend.Plan(backends.Request{Config: config}); err == nil && probed.FreeDeviceBytes == 0 {
		config.Device = 0
	} else if probed.Float32Only {
		config.Precision = eigen.Float32
	}
	s = series{backend: backend, config: config, Traits: backend.Traits()}
	s.Plan, err = backends.PlanFor(backend, backends.Request{Config: config})
	if s.onDevice() {
		s.DeviceKind = cmp.Or(s.DeviceKind, "other")
	}
	return s, err
}

func (s series) is(other series) bool { return s.Name == other.Name && s.Variant == other.Variant }

func (s series) onDevice() bool { return s.FreeDeviceBytes > 0 }

// withRanks makes a case tell the ranks of the series, if it has any, and the threads of them all.
func (s series) withRanks(c record.Case) record.Case {
	if s.Ranks > 0 {
		c.Ranks, c.Threads = s.Ranks, s.Ranks*s.RankThreads
	}
	return c
}

// findSeries refuses a backend that was asked for and cannot run, and notes any other.
func (p *plan) findSeries() (err error) {
	if p.fastest, err = p.newSeries(backends.Local(), backends.Config{Threads: p.Threads}); err != nil {
		return err
	}
	names := p.Backends
	if len(names) == 0 {
		names = backends.Names(nil)
	}
	for _, name := range names {
		backend, err := backends.Find(name)
		if err != nil {
			return err
		}
		for _, isa := range p.isas(backend.Traits()) {
			s, err := p.newSeries(backend, backends.Config{ISA: isa, Threads: p.Threads})
			if err == nil && s.StandIn {
				err = refusal.Errorf("backend %s runs on a stand-in for its hardware, which is never timed: use a real device", name)
			}
			if err == nil && s.Ranks == 1 && len(p.Backends) == 0 {
				err = refusal.Errorf("backend %s has one rank: run make scaling, or start merw with mpirun -np 2", name)
			}
			if err == nil && s.DeviceKind == record.CPU && len(p.Backends) == 0 {
				err = refusal.Errorf("backend %s runs on a CPU here, %s: name it with --backend to time it", name, s.Variant)
			}
			switch {
			case err != nil && (len(p.Backends) > 0 || len(p.ISAs) > 0 && isa != ""):
				return err
			case err != nil:
				p.notes = append(p.notes, "skipped: "+err.Error())
			case !slices.ContainsFunc(p.series, s.is):
				p.series = append(p.series, s)
			}
		}
	}
	for _, s := range p.series {
		if s.onDevice() {
			note := fmt.Sprintf("backend %s runs on %s (%s)", s.Name, s.Variant, s.DeviceKind)
			if s.Float32Only {
				note += ", which has no f64"
			}
			p.notes = append(p.notes, note)
		}
	}
	if len(p.ISAs) > 0 && !slices.ContainsFunc(p.series, func(s series) bool { return s.config.ISA != "" }) {
		others := backends.Names(func(t backends.Traits) bool { return len(t.ISAs) > 0 })
		return refusal.Errorf("--isa %s applies to none of the backends: %s", p.ISAs[0], strings.Join(append([]string{"drop it"}, others...), " or add "))
	}
	return nil
}

// isas lists the instruction sets on which to time a backend. The empty one is its own choice.
func (p *plan) isas(traits backends.Traits) []string {
	switch {
	case len(traits.ISAs) == 0:
	case len(p.ISAs) > 0:
		return p.ISAs
	case p.preset.everyISA:
		return traits.ISAs
	}
	return []string{""}
}

// single is the series of the suites that study the method and not the backends: the ones asked
// for, or else the fastest.
func (p *plan) single() []series {
	if len(p.Backends) > 0 || len(p.ISAs) > 0 {
		return slices.DeleteFunc(slices.Clone(p.series), func(s series) bool { return len(p.Backends) == 0 && s.config.ISA == "" })
	}
	return []series{p.fastest}
}
