// Package bench runs the benchmark suites. One driver owns timing, validation and the records; a
// suite only lists what to measure.
package bench

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/registry"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/machine"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// Settings is what the user asked for. Whatever is left zero comes from the preset.
type Settings struct {
	Preset    string
	Suites    []string
	Widths    []int
	Models    []string // of the solve and widest suites
	Backends  []string
	ISAs      []string
	Device    int
	Threads   int
	Precision string
	Samples   int
	MaxMemory int64
	Label     string
	// PeerRunner is the command that speaks for the peers.
	PeerRunner []string
}

// preset is a default choice of suites, and how long to spend on each case.
type preset struct {
	suites   []string
	everyISA bool
	// A case is timed up to maxSamples times. After minSamples it stops once patience is used up.
	maxSamples int
	patience   time.Duration
}

const (
	quick      = "quick"
	full       = "full"
	minSamples = 3
)

var presets = map[string]preset{
	quick: {suites: []string{record.Matvec, record.Solve, record.Pairs}, maxSamples: 9, patience: time.Second},
	full: {
		suites:   []string{record.Matvec, record.Solve, record.Pairs, record.Threads, record.Memory, record.Accuracy},
		everyISA: true, maxSamples: 15, patience: 12 * time.Second,
	},
}

// series is a backend with its instruction set, ready to run.
type series struct {
	backends.Backend
	info backends.Info
	isa  string
}

// withRanks makes a case tell the ranks of the series, if it has any, and the threads of them all.
func (s series) withRanks(c record.Case) record.Case {
	if s.info.Ranks > 0 {
		c.Ranks, c.Threads = s.info.Ranks, s.info.Ranks*s.info.RankThreads
	}
	return c
}

// plan is the settings made definite.
type plan struct {
	Settings
	preset     preset
	series     []series
	executable string // merw itself, for the cases that need a process of their own
	hostBytes  int64
	notes      []string
}

func newPlan(settings Settings, executable string) (*plan, error) {
	p := &plan{Settings: settings, executable: executable}
	p.Preset, p.Threads = cmp.Or(p.Preset, quick), cmp.Or(p.Threads, machine.Threads())
	p.hostBytes = min(machine.FreeMemory(), cmp.Or(p.MaxMemory, math.MaxInt64))
	var known bool
	if p.preset, known = presets[p.Preset]; !known {
		return nil, refusal.Errorf("unknown preset %q: use quick or full", p.Preset)
	}
	if len(p.Suites) == 0 {
		p.Suites = p.preset.suites
	}
	for _, suite := range p.Suites {
		if !slices.Contains(record.Suites, suite) {
			return nil, refusal.Errorf("unknown suite %q: use %s", suite, strings.Join(record.Suites, ", "))
		}
		if (suite == record.PeerMatvec || suite == record.PeerSolve) && len(p.PeerRunner) == 0 {
			return nil, refusal.Errorf("suite %s needs --peer-runner: run make peers in a checkout of merw", suite)
		}
	}
	if _, err := merw.NewPlan(merw.NewIsing(2, 0), merw.Options{Backend: registry.Default().Name(), Threads: p.Threads, Precision: p.Precision}); err != nil {
		return nil, err
	}
	if err := p.checkModels(); err != nil {
		return nil, err
	}
	for _, width := range p.Widths {
		if err := lattice.CheckWidth(width); err != nil {
			return nil, err
		}
	}
	if err := p.findSeries(); err != nil {
		return nil, err
	}
	return p, p.checkRanks()
}

// findSeries refuses a backend that was asked for and cannot run, and notes any other.
func (p *plan) findSeries() error {
	names := p.Backends
	if len(names) == 0 {
		names = registry.Names()
	}
	for _, name := range names {
		backend, err := registry.Find(name)
		if err != nil {
			return err
		}
		for _, isa := range p.isas(backend) {
			info, err := backend.Probe(backends.Config{ISA: isa, Device: p.Device, Threads: p.Threads})
			if err == nil && info.StandIn {
				err = refusal.Errorf("backend %s runs on a stand-in for its hardware, which is never timed: use a real device", name)
			}
			if err == nil && info.Ranks == 1 && len(p.Backends) == 0 {
				err = refusal.Errorf("backend %s has one rank: run make scaling, or start merw with mpirun -np 2", name)
			}
			switch {
			case err != nil && (len(p.Backends) > 0 || len(p.ISAs) > 0 && isa != ""):
				return err
			case err != nil:
				p.notes = append(p.notes, "skipped: "+err.Error())
			case !slices.ContainsFunc(p.series, func(s series) bool { return s.Name() == backend.Name() && s.info.Variant == info.Variant }):
				p.series = append(p.series, series{backend, info, isa})
			}
		}
	}
	if len(p.ISAs) > 0 && !slices.ContainsFunc(p.series, func(s series) bool { return s.isa != "" }) {
		return refusal.Errorf("--isa %s applies to none of the backends: drop it or add simd", p.ISAs[0])
	}
	return nil
}

func (p *plan) isas(backend backends.Backend) []string {
	simd := registry.SIMD()
	switch {
	case backend.Name() != simd.Name():
	case len(p.ISAs) > 0:
		return p.ISAs
	case p.preset.everyISA && len(simd.Supported()) > 0:
		return simd.Supported()
	}
	return []string{""}
}

// fastestOnHost is the series that sets the speed of a sweep in main memory.
func fastestOnHost() series {
	backend := registry.Default()
	info, _ := backend.Probe(backends.Config{}) // the default backend always runs
	return series{Backend: backend, info: info}
}

// single is the series of the suites that study the method and not the backends: the ones asked
// for, or else the fastest.
func (p *plan) single() []series {
	if len(p.Backends) > 0 || len(p.ISAs) > 0 {
		return slices.DeleteFunc(slices.Clone(p.series), func(s series) bool { return len(p.Backends) == 0 && s.isa == "" })
	}
	return []series{fastestOnHost()}
}

// widths is the widths asked for, or else those of the preset.
func (p *plan) widths(forQuick, forFull []int) []int {
	switch {
	case len(p.Widths) > 0:
		return p.Widths
	case p.Preset == quick:
		return forQuick
	}
	return forFull
}

func even(from, to int) (widths []int) {
	for width := from; width <= to; width += 2 {
		widths = append(widths, width)
	}
	return widths
}

// precisions is the precision asked for, or else the defaults of a suite.
func (p *plan) precisions(defaults ...backends.Precision) []backends.Precision {
	if p.Precision != "" {
		return []backends.Precision{backends.Precision(p.Precision)}
	}
	return defaults
}

func (p *plan) precision() backends.Precision { return p.precisions(backends.Float64)[0] }
