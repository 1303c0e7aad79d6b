package bench

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/machine"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// preset is a default choice of suites, and how long to spend on each case.
type preset struct {
	suites   []string
	everyISA bool
	// A case is timed up to maxSamples times. After minSamples it stops once patience is used up.
	maxSamples int
	patience   time.Duration
	// A device takes no further width of a suite once a sample has taken longer than this.
	deviceLimit time.Duration
}

const (
	quick      = "quick"
	full       = "full"
	minSamples = 3
)

var presets = map[string]preset{
	quick: {
		suites:     []string{record.Matvec, record.Reduced, record.Solve, record.Plane, record.Pairs},
		maxSamples: 9, patience: time.Second, deviceLimit: 200 * time.Millisecond,
	},
	full: {
		suites:   []string{record.Matvec, record.Reduced, record.Solve, record.Plane, record.Pairs, record.Threads, record.Memory, record.Accuracy},
		everyISA: true, maxSamples: 15, patience: 12 * time.Second, deviceLimit: 5 * time.Second,
	},
}

// plan is the settings made definite.
type plan struct {
	Settings
	preset    preset
	series    []series
	fastest   series // in main memory, where it sets the speed of a sweep
	hostBytes int64
	notes     []string
}

func newPlan(settings Settings) (*plan, error) {
	p := &plan{Settings: settings}
	p.Preset, p.Threads = cmp.Or(p.Preset, quick), cmp.Or(p.Threads, machine.Threads())
	p.Dir, p.Log = cmp.Or(p.Dir, DefaultDir), cmp.Or[io.Writer](p.Log, os.Stderr)
	p.hostBytes = min(machine.FreeMemory(), cmp.Or(p.MaxMemory, math.MaxInt64))
	var known bool
	if p.preset, known = presets[p.Preset]; !known {
		return nil, refusal.Errorf("unknown preset %q: use quick or full", p.Preset)
	}
	if len(p.Suites) == 0 {
		p.Suites = p.preset.suites
	}
	if _, err := merw.NewPlan(merw.NewIsing(10, 0), merw.Options{
		Backend: backends.Local().Traits().Name, Threads: p.Threads, Precision: p.Precision, Reduction: p.Reduction,
	}); err != nil {
		return nil, err
	}
	for _, name := range p.Models {
		if !slices.Contains(Models(), name) {
			return nil, refusal.Errorf("the benchmark has no model %q: use %s", name, strings.Join(Models(), ", "))
		}
	}
	for _, width := range p.Widths {
		if err := model.CheckWidth(width); err != nil {
			return nil, err
		}
	}
	if err := p.findSeries(); err != nil {
		return nil, err
	}
	for _, suite := range p.Suites {
		if err := p.checkSuite(suite); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// checkSuite refuses a suite that does not go with the other settings.
func (p *plan) checkSuite(name string) error {
	ranks := 0
	for _, s := range p.single() {
		ranks = max(ranks, s.Ranks)
	}
	switch suite, known := suites[name]; {
	case !known:
		return refusal.Errorf("unknown suite %q: use %s", name, strings.Join(record.Suites, ", "))
	case suite.peers && len(p.PeerRunner) == 0:
		return refusal.Errorf("suite %s needs --peer-runner: run make peers in a checkout of merw", name)
	case suite.children && p.Executable == "":
		return refusal.Errorf("suite %s runs each job in a process of its own: set Executable to the path of merw, or choose other suites", name)
	case !suite.anyModel && len(p.Models) > 0 && !slices.Contains(p.Models, record.Ising):
		return refusal.Errorf("suite %s runs only the Ising model: use --suite solve or widest with --model %s", name, p.Models[0])
	case suite.oneProcess && ranks > 1:
		return refusal.Errorf("suite %s measures one process, not %d ranks: use --suite scaling, or another backend", name, ranks)
	case name == record.Scaling:
		all, err := p.onRanks(0, p.Threads)
		if err == nil && all.Ranks == 1 {
			return refusal.Errorf("suite scaling needs 2 ranks or more and has 1: run make scaling, or start merw with mpirun -np 2")
		}
		return err
	}
	return nil
}

// groups lists the work. A case that cannot run is left out with a note, but a width that was asked
// for must have at least one that can.
func (p *plan) groups() (groups []group, err error) {
	runnable, obstacle, noted := map[int]bool{}, map[int]error{}, map[string]bool{}
	for _, suite := range record.Suites {
		if !slices.Contains(p.Suites, suite) {
			continue
		}
		for _, g := range suites[suite].groups(p) {
			g = slices.DeleteFunc(g, func(t trial) bool {
				if t.obstacle == nil {
					runnable[t.Width] = true
					return false
				}
				obstacle[t.Width] = cmp.Or(obstacle[t.Width], t.obstacle)
				if key := suite + t.Backend; !noted[key] {
					noted[key] = true
					p.notes = append(p.notes, fmt.Sprintf("skipped in %s: %v", suite, t.obstacle))
				}
				return true
			})
			if len(g) > 0 {
				groups = append(groups, g)
			}
		}
	}
	for _, width := range p.Widths {
		if !runnable[width] && obstacle[width] != nil {
			return nil, obstacle[width]
		}
	}
	if len(groups) == 0 {
		return nil, refusal.Errorf("no case of these suites can run: change --width, --backend or --max-memory")
	}
	return oneDeviceAtATime(groups), nil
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
func (p *plan) precisions(defaults ...eigen.Precision) []eigen.Precision {
	if p.Precision != "" {
		return []eigen.Precision{eigen.Precision(p.Precision)}
	}
	return defaults
}

func (p *plan) precision() eigen.Precision { return p.precisions(eigen.Float64)[0] }
