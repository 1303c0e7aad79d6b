package bench

import (
	"cmp"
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

// DefaultDir is where records go, and where [Publish] looks for them.
const DefaultDir = "results/local"

// Settings are the flags of merw bench. The zero value is the quick preset on every registered
// backend that runs here.
type Settings struct {
	Preset    string   // "quick" or "full"; it decides whatever is left zero
	Suites    []string // from [Suites]
	Widths    []int
	Models    []string // from [Models], for the solve and widest suites
	Backends  []string
	ISAs      []string // instruction sets, for the backends that have a choice
	Device    int      // which GPU
	Threads   int
	Precision string // "f64" or "f32"
	Samples   int    // timings of each case
	MaxMemory int64  // in bytes
	Label     string // the name of this machine in the records
	// PeerRunner is the command that runs other software for the peer suites.
	PeerRunner []string

	// The rest does not change what is measured, so a resumed run may differ in it.

	// Executable is the path of a merw command that has the backends to be timed. The suites memory,
	// widest and peer-solve start it for each job, and are refused without it.
	Executable string    `json:"-"`
	Dir        string    `json:"-"` // for the records; empty for DefaultDir
	Fresh      bool      `json:"-"` // do not resume an interrupted run
	JSON       bool      `json:"-"` // print the records in place of the table
	Log        io.Writer `json:"-"` // for notes and progress; nil for os.Stderr
}

// Suites lists what can be measured, in the order in which it runs.
func Suites() []string { return slices.Clone(record.Suites) }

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
	if _, err := merw.NewPlan(merw.NewIsing(2, 0), merw.Options{Backend: backends.Local().Traits().Name, Threads: p.Threads, Precision: p.Precision}); err != nil {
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
