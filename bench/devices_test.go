package bench

import (
	"errors"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/purego"
	"github.com/merw-bench/merw/bench/internal/record"
)

// card is a device in exclusive-process mode, which two backends reach.
type card struct {
	kind        string
	bytes       int64
	largest     int64 // vector, if there is a bound
	float32Only bool
	holder      string // the backend that has its one context
}

// plugged is nil outside the tests that plug a card in.
var plugged *card

type cardBackend struct {
	backends.Backend
	name string
}

func init() {
	backends.Register(cardBackend{purego.New(), "card"})
	backends.Register(cardBackend{purego.New(), "card2"})
}

func plug(t *testing.T, c card) {
	plugged = &c
	t.Cleanup(func() { plugged = nil })
}

func (b cardBackend) Traits() backends.Traits {
	return backends.Traits{Name: b.name, Float32: true, Release: func() {
		if plugged != nil && plugged.holder == b.name {
			plugged.holder = ""
		}
	}}
}

func (b cardBackend) Plan(r backends.Request) (backends.Plan, error) {
	if plugged == nil {
		return backends.Plan{}, errors.New("no card")
	}
	plan, err := b.Backend.Plan(r)
	plan.Variant, plan.DeviceKind, plan.Float32Only, plan.FreeDeviceBytes = "Made-up card", plugged.kind, plugged.float32Only, plugged.bytes
	plan.DeviceBytes, plan.HostBytes = plan.HostBytes, plan.PairBytes
	if plugged.largest > 0 && r.Sites > 0 && plan.Layout.Length()*r.Precision.Bytes() > plugged.largest {
		plan.FreeDeviceBytes = plugged.largest
	}
	return plan, err
}

func (b cardBackend) Open(r backends.Request) (backends.Space, error) {
	if plugged.holder != "" && plugged.holder != b.name {
		return nil, errors.New("the card is busy")
	}
	plugged.holder = b.name
	return b.Backend.Open(r)
}

// plannedWidths lists those of one backend's Ising cases, by precision.
func plannedWidths(t *testing.T, settings Settings, backend string) string {
	t.Helper()
	p, err := newPlan(settings)
	if err != nil {
		t.Fatal(err)
	}
	groups, err := p.groups()
	if err != nil {
		t.Fatal(err)
	}
	widths := map[string][]int{}
	for _, trial := range slices.Concat(groups...) {
		if trial.Backend == backend && trial.Model == record.Ising {
			widths[trial.Precision] = append(widths[trial.Precision], trial.Width)
		}
	}
	return fmt.Sprint(widths)
}

func TestQuickPresetGrowsWithTheDevice(t *testing.T) {
	const usual = "10 12 14 16 18 20 22 24 26"
	fastest := backends.Local().Traits().Name
	for name, c := range map[string]struct {
		card
		settings      Settings
		backend, want string
	}{
		// A vector takes 8 GiB at width 30 in f64, and 16 GiB at 32 in f32.
		"16 GiB":          {card{kind: "gpu", bytes: 16 << 30}, Settings{}, "card", "map[f32:[" + usual + " 28 30] f64:[" + usual + " 28 30]]"},
		"24 GiB":          {card{kind: "gpu", bytes: 24 << 30}, Settings{}, "card", "map[f32:[" + usual + " 28 30 32] f64:[" + usual + " 28 30]]"},
		"small buffers":   {card{kind: "gpu", bytes: 16 << 30, largest: 4 << 30}, Settings{}, "card", "map[f32:[" + usual + " 28 30] f64:[" + usual + " 28]]"},
		"no f64":          {card{kind: "gpu", bytes: 2 << 30, float32Only: true}, Settings{}, "card", "map[f32:[" + usual + " 28]]"},
		"one precision":   {card{kind: "gpu", bytes: 4 << 30}, Settings{Precision: "f64"}, "card", "map[f64:[" + usual + " 28]]"},
		"widths given":    {card{kind: "gpu", bytes: 16 << 30}, Settings{Widths: []int{12}}, "card", "map[f32:[12] f64:[12]]"},
		"the host":        {card{kind: "gpu", bytes: 16 << 30}, Settings{Widths: []int{12}}, fastest, "map[f32:[12] f64:[12]]"},
		"a CPU":           {card{kind: "cpu", bytes: 16 << 30}, Settings{}, "card", "map[]"},
		"a CPU, if named": {card{kind: "cpu", bytes: 16 << 30}, Settings{Backends: []string{"card"}}, "card", "map[f32:[" + usual + "] f64:[" + usual + "]]"},
	} {
		plug(t, c.card)
		c.settings.Suites = []string{record.Matvec}
		if got := plannedWidths(t, c.settings, c.backend); got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func TestWholeJobsGrowWithTheDevice(t *testing.T) {
	plug(t, card{kind: "gpu", bytes: 1 << 30, float32Only: true})
	if got := plannedWidths(t, Settings{Suites: []string{record.Solve}, Backends: []string{"card"}}, "card"); !strings.HasPrefix(got, "map[f32:[10 12 16 20 22 26 28") {
		t.Error(got)
	}
}

func TestSlowDeviceStops(t *testing.T) {
	p := &plan{preset: presets[quick]}
	slow := record.Record{Case: record.Case{Suite: record.Matvec, Backend: "card", DeviceKind: "gpu", Precision: "f64", Width: 24}, Score: record.Score{Seconds: 0.3}}
	for name, c := range map[string]struct {
		change func(*record.Case)
		stops  bool
	}{
		"wider":           {func(*record.Case) {}, true},
		"narrower":        {func(c *record.Case) { c.Width = 22 }, false},
		"other precision": {func(c *record.Case) { c.Precision = "f32" }, false},
		"other suite":     {func(c *record.Case) { c.Suite = record.Reduced }, false},
		"host":            {func(c *record.Case) { c.DeviceKind = "" }, false},
	} {
		next := slow.Case
		next.Width = 28
		if c.change(&next); (p.outpaced(next, []record.Record{slow}) != "") != c.stops {
			t.Errorf("%s: want stops = %v", name, c.stops)
		}
	}
}

func TestTwoBackendsShareAnExclusiveDevice(t *testing.T) {
	plug(t, card{kind: "gpu", bytes: 1 << 30})
	run := newSettings(t, record.Matvec, 10, 12)
	run.Suites, run.Backends, run.Samples = acrossBackendSuites, []string{"card", "card2"}, 1
	var order []string
	for _, r := range mustRun(t, run) {
		if order = append(order, r.Backend); r.DeviceKind != "gpu" || r.Variant != "Made-up card" {
			t.Errorf("the record names the device %q of kind %q", r.Variant, r.DeviceKind)
		}
	}
	if len(order) != 2*2*2*len(run.Suites) || len(slices.Compact(order)) != 2 {
		t.Errorf("the backends ran in the order %v", order)
	}
}

func TestDeviceIsFreeForAChild(t *testing.T) {
	plug(t, card{kind: "gpu", bytes: 1 << 30, holder: "card"})
	p, err := newPlan(Settings{Suites: []string{record.Widest}, Backends: []string{"card"}, Widths: []int{10}, Executable: "no-such-merw"})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := p.widestSuite()[0][0].sample(t.Context()); !errors.Is(err, exec.ErrNotFound) || plugged.holder != "" {
		t.Errorf("%q held the device when the child failed with %v", plugged.holder, err)
	}
}
