package bench

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/conformance/conformancetest"
	"github.com/merw-bench/merw/backends/purego"
	"github.com/merw-bench/merw/bench/internal/record"
)

type spy struct {
	started  []record.Case
	records  []record.Record
	notes    []string
	finished func()
}

func (s *spy) Note(text string)                 { s.notes = append(s.notes, text) }
func (s *spy) Starting(c record.Case, _, _ int) { s.started = append(s.started, c) }

func (s *spy) Finished(records []record.Record) error {
	s.records = append(s.records, records...)
	if s.finished != nil {
		s.finished()
	}
	return nil
}

func newRun(t *testing.T, suite string, widths ...int) (Run, *spy) {
	observer := &spy{}
	settings := Settings{Suites: []string{suite}, Widths: widths, Backends: []string{"purego"}, Samples: 2}
	return Run{Settings: settings, Dir: t.TempDir(), Observer: observer}, observer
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
	run, _ := newRun(t, record.Matvec, 10)
	p, err := newPlan(run.Settings, "")
	if err != nil {
		t.Fatal(err)
	}
	p.series = append(p.series, series{Backend: conformancetest.Faulty{Backend: purego.Backend{}}, info: backends.Info{Variant: "faulty"}})
	if err := run.follow(t.Context(), p); err == nil || errors.Is(err, merw.ErrRefused) || !strings.Contains(err.Error(), "1 of 2") {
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
			e.worst, e.err = judge(t.Context(), record.Case{Width: 10, J: 0.3, Mu: mu, Before: 3, After: 3}, result)
			if (e.failure() == "") != (name == "nothing") {
				t.Errorf("spoiling %s at mu %v: failure %q", name, mu, e.failure())
			}
		}
	}
}

func TestInterruptedRunResumes(t *testing.T) {
	run, first := newRun(t, record.Pairs, 8, 9, 10)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	first.finished = cancel
	if err := run.Do(ctx); !errors.Is(err, context.Canceled) {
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

	second := &spy{}
	run.Observer = second
	if err := run.Do(t.Context()); err != nil {
		t.Fatal(err)
	}
	path, all := saved(t, run.Dir)
	if len(second.started) != 2 || len(second.records) != 3 || len(all) != 3 || !reflect.DeepEqual(all[0], kept[0]) ||
		all[2].Run != kept[0].Run || strings.HasSuffix(path, record.UnfinishedSuffix) {
		t.Errorf("measured %d cases and left %d records in %s", len(second.started), len(all), path)
	}
}

func TestBatchesStayWithinMemory(t *testing.T) {
	p, err := newPlan(Settings{Suites: []string{record.Threads}, Widths: []int{24}, Threads: 8, MaxMemory: 320 << 20}, "")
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
	run, observer := newRun(t, record.Accuracy, 10)
	if err := run.Do(t.Context()); err != nil {
		t.Fatal(err)
	}
	i := slices.IndexFunc(observer.records, func(r record.Record) bool { return r.J == 0.2 && r.Before == 3 })
	// The reference strip and Onsager's value at J = 0.2.
	e, want := observer.records[i].Errors, 0.9361440910820222-0.9361432374348942
	if math.Abs(e.Entropy-want) > 1e-11 || e.Iteration > 1e-11 || e.Width < 1e-7 || e.Total < e.Entropy {
		t.Errorf("got %+v", e)
	}
}

func TestFailureNamesNoFolder(t *testing.T) {
	if got := withoutPaths(`fork/exec /home/ada/bin/merw: C:\Users\ada\merw.exe failed`); strings.Contains(got, "ada") {
		t.Error(got)
	}
}
