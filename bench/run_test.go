package bench

import (
	"context"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/purego"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/eigen"
)

// faulty is a backend whose products are slightly too large.
type faulty struct{ backends.Backend }

type faultySpace struct{ backends.Space }

func init() { backends.Register(faulty{purego.New()}) }

func (faulty) Traits() backends.Traits { return backends.Traits{Name: "faulty"} }

func (f faulty) Open(r backends.Request) (backends.Space, error) {
	space, err := f.Backend.Open(r)
	return faultySpace{space}, err
}

func (s faultySpace) Compile(operator backends.Operator) (eigen.Operator, error) {
	return s.Space.Compile(append(slices.Clone(operator), backends.Gate{Diagonal: []float64{1e-9}}))
}

// onWrite calls a function whenever something is printed.
type onWrite func()

func (f onWrite) Write(text []byte) (int, error) {
	f()
	return len(text), nil
}

func newSettings(t *testing.T, suite string, widths ...int) Settings {
	return Settings{Suites: []string{suite}, Widths: widths, Backends: []string{"purego"}, Samples: 2, Dir: t.TempDir(), Log: io.Discard}
}

func mustRun(t *testing.T, settings Settings) []record.Record {
	t.Helper()
	if err := Run(t.Context(), settings, io.Discard); err != nil {
		t.Fatal(err)
	}
	_, records := saved(t, settings.Dir)
	return records
}

func saved(t *testing.T, dir string) (path string, records []record.Record) {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(dir, "*"))
	if len(paths) != 1 {
		t.Fatalf("the folder holds %v", paths)
	}
	records, _, err := record.ReadFile(paths[0])
	if err != nil {
		t.Fatal(err)
	}
	return paths[0], records
}

func TestWrongResultGetsNoScore(t *testing.T) {
	run := newSettings(t, record.Matvec, 10)
	run.Backends = append(run.Backends, "faulty")
	if err := Run(t.Context(), run, io.Discard); err == nil || errors.Is(err, merw.ErrRefused) || !strings.Contains(err.Error(), "1 of 2") {
		t.Errorf("got %v, want a failure", err)
	}
	path, records := saved(t, run.Dir)
	if good := records[0]; !good.Valid || len(good.Samples) != 2 || good.Sweeps != good.Seconds/good.SweepSeconds {
		t.Errorf("the right result: %+v", good)
	}
	text, _ := os.ReadFile(path)
	if bad := strings.Split(string(text), "\n")[1]; records[1].Valid || !strings.Contains(bad, "above the tolerance") || strings.Contains(bad, "seconds") {
		t.Errorf("the wrong result: %s", bad)
	}
}

func TestWrongJobIsCaught(t *testing.T) {
	for name, spoil := range map[string]func(*merw.Result){
		"nothing":    func(*merw.Result) {},
		"log_lambda": func(r *merw.Result) { r.LogLambda += 1e-6 },
		"energy":     func(r *merw.Result) { r.Energy += 1e-6 },
		"NaN":        func(r *merw.Result) { r.LogLambda = math.NaN() },
	} {
		for _, mu := range []float64{0, 0.1} {
			result, err := merw.Solve(t.Context(), merw.Ising{Width: 10, Jh: 0.3, Jv: 0.3, Mu: mu, Beta: 1}, merw.Options{})
			if err != nil {
				t.Fatal(err)
			}
			spoil(result)
			var e entrant
			e.worst, e.err = judge(t.Context(), record.Case{Model: record.Ising, Width: 10, J: 0.3, Mu: mu, Before: 3, After: 3}, result)
			if (e.failure() == "") != (name == "nothing") {
				t.Errorf("spoiling %s at mu %v: failure %q", name, mu, e.failure())
			}
		}
	}
}

func TestInterruptedRunResumes(t *testing.T) {
	run := newSettings(t, record.Pairs, 8, 9, 10)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if err := Run(ctx, run, onWrite(cancel)); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	path, kept := saved(t, run.Dir)
	if len(kept) != 1 || !strings.HasSuffix(path, record.UnfinishedSuffix) {
		t.Fatalf("%d records in %s", len(kept), path)
	}
	text, _ := os.ReadFile(path)
	if err := os.WriteFile(path, append(text, text[:50]...), 0o600); err != nil { // as a crash would leave it
		t.Fatal(err)
	}

	var table strings.Builder
	if err := Run(t.Context(), run, &table); err != nil {
		t.Fatal(err)
	}
	path, all := saved(t, run.Dir)
	if strings.Count(table.String(), " ok ") != 3 || len(all) != 3 || !reflect.DeepEqual(all[0], kept[0]) ||
		all[2].Run != kept[0].Run || strings.HasSuffix(path, record.UnfinishedSuffix) {
		t.Errorf("left %d records in %s, and printed\n%s", len(all), path, &table)
	}
}

func TestBatchesStayWithinMemory(t *testing.T) {
	p, err := newPlan(Settings{Suites: []string{record.Threads}, Widths: []int{24}, Threads: 8, MaxMemory: 320 << 20})
	if err != nil {
		t.Fatal(err)
	}
	var sizes []int
	for _, batch := range p.batches(p.threadsSuite()[0]) {
		sizes = append(sizes, len(batch))
	}
	if !slices.Equal(sizes, []int{2, 2}) { // four vectors of 128 MiB
		t.Errorf("batches of %v", sizes)
	}
}

func TestErrorsAreKeptApart(t *testing.T) {
	records := mustRun(t, newSettings(t, record.Accuracy, 10))
	i := slices.IndexFunc(records, func(r record.Record) bool { return r.J == 0.2 && r.Before == 3 })
	// The reference strip and Onsager's value at J = 0.2.
	e, want := records[i].Errors, 0.9361440910820222-0.9361432374348942
	if math.Abs(e.Entropy-want) > 1e-11 || e.Iteration > 1e-11 || e.Width < 1e-7 || e.Total < e.Entropy {
		t.Errorf("got %+v", e)
	}
}

func TestFailureNamesNoFolder(t *testing.T) {
	if got := withoutPaths(`fork/exec /home/ada/bin/merw: C:\Users\ada\merw.exe failed`); strings.Contains(got, "ada") {
		t.Error(got)
	}
}

func TestSuitesWithChildrenNeedAnExecutable(t *testing.T) {
	for _, suite := range []string{record.Memory, record.Widest, record.PeerSolve} {
		settings := newSettings(t, suite, 8)
		settings.PeerRunner = []string{"unused"}
		if err := Run(t.Context(), settings, io.Discard); !errors.Is(err, merw.ErrRefused) || !strings.Contains(err.Error(), "Executable") {
			t.Errorf("%s: got %v, want a refusal", suite, err)
		}
	}
}

func TestZeroSettingsAreTheQuickPresetOnEveryBackend(t *testing.T) {
	p, err := newPlan(Settings{})
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(p.Suites, presets[quick].suites) || !slices.ContainsFunc(p.series, func(s series) bool { return s.Name == "faulty" }) {
		t.Errorf("suites %v on %+v", p.Suites, p.series)
	}
}

func TestQuickPresetHasTheReducedSolveAndThePlane(t *testing.T) {
	p, err := newPlan(Settings{})
	if err != nil {
		t.Fatal(err)
	}
	groups, err := p.groups()
	trials := slices.Concat(groups...)
	reduced := slices.ContainsFunc(trials, func(t trial) bool { return t.Suite == record.Solve && t.Reduction == "sublattice" && t.Width >= 26 })
	if onPlane := slices.ContainsFunc(trials, func(t trial) bool { return t.OnPlane() }); err != nil || !reduced || !onPlane {
		t.Errorf("a wide reduced solve: %v; the plane: %v; %v", reduced, onPlane, err)
	}
}

// The peers compute the same product from its description, and old records hold its times.
func TestTimedProductIsTheDocumentedOne(t *testing.T) {
	const width, j = 4, 0.3
	spin := func(row, site int) float64 { return float64(row>>(site%width)&1*2 - 1) }
	ladder := newLadder(record.Case{Width: width, J: j})
	for to := range 1 << width {
		want := 0.0
		for from := range 1 << width {
			logWeight := 0.0
			for i := range width {
				logWeight += j*((spin(from, i)*spin(from, i+1)+spin(to, i)*spin(to, i+1))/2+spin(from, i)*spin(to, i)-2) + 0.03*(spin(from, i)-1)
				if i > 0 {
					logWeight += 0.05 * (spin(from, i-1)*spin(from, i) - 1)
				}
			}
			want += math.Exp(logWeight)
		}
		if got := ladder.Entry(int64(to)); math.Abs(got/want-1) > 1e-13 {
			t.Errorf("entry %d is %v, want %v", to, got, want)
		}
	}
}

func TestReducedProductIsCheckedAndRecordsNameTheirReduction(t *testing.T) {
	run := newSettings(t, record.Reduced, 20)
	run.Suites = []string{record.Matvec, record.Reduced, record.Solve}
	var reductions []string
	for _, r := range mustRun(t, run) {
		reductions = append(reductions, r.Reduction)
	}
	if !slices.Equal(reductions, []string{"", "sublattice", "sublattice"}) {
		t.Errorf("got %q", reductions)
	}
	run = newSettings(t, record.Reduced, 12)
	if run.Backends = []string{"faulty"}; Run(t.Context(), run, io.Discard) == nil {
		t.Error("a wrong product passes")
	}
}

func TestEqualRunsInOneFolderDoNotClash(t *testing.T) {
	run := newSettings(t, record.Pairs, 8, 9)
	var second error
	if err := Run(t.Context(), run, onWrite(func() { second = Run(t.Context(), run, io.Discard) })); err != nil {
		t.Fatal(err)
	}
	if _, records := saved(t, run.Dir); len(records) != 2 || !errors.Is(second, merw.ErrRefused) || !strings.Contains(second.Error(), "is running") {
		t.Errorf("%d records, and the second run gave %v", len(records), second)
	}
}
