package report

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/perf/benchfmt"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/bench/internal/dataset"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/bench/internal/report/document"
	"github.com/merw-bench/merw/bench/internal/report/reporttest"
	"github.com/merw-bench/merw/internal/sys/chart"
)

const awkwardLabel = "<b>|=1+1_%"

func render(t *testing.T, format string, records ...record.Record) string {
	t.Helper()
	chosen, err := ChooseFormats([]string{format})
	var b strings.Builder
	if err == nil {
		err = chosen[0].Stream(&b, dataset.New(records))
	}
	if err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func wantAll(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in:\n%s", want, text)
		}
	}
}

func writeAll(t *testing.T, records []record.Record) map[string][]byte {
	t.Helper()
	dir, files := t.TempDir(), map[string][]byte{}
	if _, err := WriteFolder(dir, dataset.New(records), formats); err != nil {
		t.Fatal(err)
	}
	if err := fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files[path], err = os.ReadFile(filepath.Join(dir, path))
		}
		return err
	}); err != nil {
		t.Fatal(err)
	}
	return files
}

func figure(t *testing.T, records []record.Record, name string) chart.Chart {
	t.Helper()
	figures := Summary(dataset.New(records)).Figures()
	i := slices.IndexFunc(figures, func(f document.Figure) bool { return f.Name == name })
	if i < 0 {
		t.Fatalf("no figure %s", name)
	}
	return figures[i].Chart
}

func TestEverySuiteHasItsFigures(t *testing.T) {
	wantAll(t, render(t, "markdown", reporttest.EverySuite("box", "r1")...),
		"| Width | simd/avx512 | simd/avx2 | blas | purego | Best, in sweeps |",
		"| 10 | 1.02 µs ±3% (6.00×) | 1.54 µs ±3% (4.00×) | 3.07 µs ±3% (2.00×) | 6.14 µs ±3% | 3.00 |",
		"| 20 | scipy | f64 | 41.9 ms | −3% +3% | 40.0× | 160 MiB | 20.0× |",
		"| 26 | simd | 2 | 67.1 ms | −3% +3% | 1.60× | 80% |",
		"| box | 33 | f64 | power | 40 | 429 s | 64.0 GiB | 30.5 |",
		"| 14 | 4.8e-3 | 1.0e-2 | 1.4e-2 | 0 | 0 | 0 |",
		"| Processor | Made-up CPU |", "Invalid rows left out: 0.")
}

func TestEverySuiteHasASection(t *testing.T) {
	for _, suite := range record.Suites {
		if !slices.ContainsFunc(sections, func(s section) bool { return s.suite == suite }) {
			t.Errorf("suite %s has no section", suite)
		}
	}
}

func TestSpeedUpStaysWithinARun(t *testing.T) {
	text := render(t, "markdown",
		reporttest.Timed("r1", record.Matvec, "simd", 10, 1), reporttest.Timed("r1", record.Matvec, "purego", 10, 4),
		reporttest.Timed("r2", record.Matvec, "purego", 10, 9), reporttest.Timed("r3", record.Matvec, "blas", 10, 3))
	wantAll(t, text, "| 10 | 1.00 s ±3% (4.00×) | 3.00 s ±3% | 9.00 s ±3% |", "Rows replaced by a later run: 1.")
}

func TestInvalidRowsAreOnlyListed(t *testing.T) {
	cheat := reporttest.Timed("r2", record.Matvec, "cheat", 10, 0.001)
	cheat.Valid, cheat.Failure = false, "wrong answer"
	records := []record.Record{
		cheat, reporttest.Timed("r1", record.Matvec, "simd", 10, 2),
		reporttest.Failed(reporttest.Timed("r2", record.Matvec, "simd", 10, 1), "crashed"),
	}
	ranked, listed, _ := strings.Cut(render(t, "markdown", records...), "## Invalid rows")
	wantAll(t, ranked, "Invalid rows left out: 2.", "| 10 | 2.00 s ±3% |")
	wantAll(t, listed, "cheat", "wrong answer", "crashed")
	if strings.Contains(ranked+render(t, "benchfmt", records...), "cheat") || len(figure(t, records, "box_matvec_time").Series) != 1 {
		t.Error("an invalid row is ranked")
	}
}

func TestOutputDependsOnlyOnTheRecords(t *testing.T) {
	records := append(reporttest.EverySuite("a b", "r1"), reporttest.EverySuite("A-B", "r2")[:12]...)
	shuffled := slices.Concat(records, records[:20])
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(shuffled), func(i, j int) { shuffled[i], shuffled[j] = shuffled[j], shuffled[i] })
	first, second := writeAll(t, records), writeAll(t, shuffled)
	if !maps.EqualFunc(first, second, bytes.Equal) {
		t.Error("the files differ")
	}
	if want := len(formats) + 2*len(Summary(dataset.New(records)).Figures()); len(first) != want {
		t.Errorf("%d files, want %d: plots share a name", len(first), want)
	}
}

func TestParetoFrontIsMarkedAnewForEachMachine(t *testing.T) {
	records := append(reporttest.EverySuite("a", "r1"), reporttest.EverySuite("b", "r1")...)
	for i := range records {
		records[i].Pareto = records[i].Solver == "lanczos"
	}
	text := string(Summary(dataset.New(records)).Markdown(""))
	if strings.Count(text, "| 12 | f64 | power |") != 2 || strings.Count(text, "| 16 | f64 | power |") != 2 || strings.Contains(text, "lanczos") {
		t.Errorf("wrong front:\n%s", text)
	}
}

func TestAccuracyFigures(t *testing.T) {
	records := reporttest.EverySuite("box", "r1")
	for name, want := range map[string]struct {
		series int
		y      float64 // of the second series at J = 0.2
	}{
		"entropy-by-width": {2, 0.2 / 14 / 3}, "entropy-by-context": {3, 0.2 / 14 / 2}, "energy-by-width": {2, roundingError},
		"model-change": {2, 0.002}, "model-change-1": {2, 0.002}, "model-change-2": {8, 0.002},
	} {
		c := figure(t, records, "box_accuracy_"+name)
		if got := c.Series[1].Points[0].Y; len(c.Series) != want.series || math.Abs(got/want.y-1) > 1e-9 {
			t.Errorf("%s has %d series and the value %g, want %v", name, len(c.Series), got, want)
		}
	}
}

func TestBackendKeepsItsStyle(t *testing.T) {
	among := figure(t, reporttest.EverySuite("box", "r1"), "box_matvec_time").Series[3]
	alone := figure(t, []record.Record{reporttest.Timed("r1", record.Solve, "purego", 10, 1)}, "box_solve_time").Series[0]
	if among.Name != "purego" || among.Style != alone.Style {
		t.Errorf("%s has %v among others, and purego %v alone", among.Name, among.Style, alone.Style)
	}
}

// outside is registered like the backend of another program.
type outside struct{ backends.Backend }

func (outside) Traits() backends.Traits { return backends.Traits{Name: "outside"} }

func init() { backends.Register(outside{}) }

func TestEveryRegisteredBackendHasAColourOfItsOwn(t *testing.T) {
	var records []record.Record
	for _, name := range backends.Names(nil) {
		records = append(records, reporttest.Timed("r1", record.Matvec, name, 10, 1))
	}
	series := figure(t, records, "box_matvec_time").Series
	if colours := dataset.GroupBy(series, func(s chart.Series) any { return s.Color }); len(colours) != len(records) {
		t.Errorf("%d colours for %+v", len(colours), series)
	}
}

func TestOtherSuitesAndModels(t *testing.T) {
	other := reporttest.Timed("r1", record.Matvec, "simd", 10, 5)
	other.Model = "hard-squares"
	records := []record.Record{other, reporttest.Timed("r1", record.Matvec, "simd", 10, 1), reporttest.Timed("r1", "future", "simd", 12, 3)}
	wantAll(t, render(t, "markdown", records...), "### box: hard-squares", "Suite future", "| 12 | simd | 3.00 s |")
	wantAll(t, render(t, "csv", records...), ",future,ising,simd,")
}

func TestMachineWithoutWidestSuiteShowsItsWidestJob(t *testing.T) {
	records := slices.DeleteFunc(reporttest.EverySuite("box", "r1"), func(r record.Record) bool { return r.Suite == record.Widest })
	wantAll(t, render(t, "markdown", records...), "| box | 14 | f64 |")
}

// Each section must cope with records that lack what its suite usually has, or hold absurd values.
func TestBareAndExtremeRecords(t *testing.T) {
	var records []record.Record
	for _, suite := range record.Suites {
		bare := record.Record{Case: record.Case{Suite: suite, Backend: "x", Width: 1}, Valid: true, Score: record.Score{Seconds: 1e-15}}
		extreme := bare
		extreme.Machine.Label, extreme.J, extreme.Threads, extreme.Before, extreme.After = "extreme", -math.MaxFloat64, -1, 1, 1
		extreme.Score = record.Score{Seconds: 1e15, SecondsLow: -1, SecondsHigh: math.MaxFloat64, Sweeps: math.MaxFloat64, PeakBytes: math.MaxInt64}
		extreme.Errors, extreme.Solution = &record.Errors{Total: -1, Entropy: math.MaxFloat64}, &record.Solution{Table: []float64{1}}
		records = append(records, bare, extreme)
	}
	for name, content := range writeAll(t, records) {
		if filepath.Ext(name) != ".pdf" && filepath.Ext(name) != ".html" && (bytes.Contains(content, []byte("NaN")) || bytes.Contains(content, []byte("Inf"))) {
			t.Errorf("%s shows a value that is not a number", name)
		}
	}
}

func TestLongTablesAreCutButTheCSVIsNot(t *testing.T) {
	var records []record.Record
	for width := 1; width <= maxRows+100; width++ {
		records = append(records, reporttest.Timed("r1", record.Matvec, "simd", width, 1))
	}
	wantAll(t, render(t, "html", records...), "The first 500 of 600 rows", "Only part of the data is drawn")
	if lines := strings.Count(render(t, "csv", records...), "\n"); lines != 601 {
		t.Errorf("the CSV has %d lines", lines)
	}
}

func TestCSV(t *testing.T) {
	for label, want := range map[string]string{awkwardLabel: awkwardLabel, "=1+1": "'=1+1", "\t@x": "'\t@x", "-a": "'-a", "a,\"b\"\nc": "a,\"b\"\nc"} {
		r := reporttest.Timed("r1", record.Memory, "simd", 10, 0.25)
		r.Machine.Label, r.J, r.Errors = label, -0.5, &record.Errors{Width: 1e-9}
		later := r
		later.Run = "r2"
		rows, err := csv.NewReader(strings.NewReader(render(t, "csv", later, r))).ReadAll()
		if err != nil || len(rows) != 3 || len(slices.Compact(slices.Sorted(slices.Values(rows[0])))) != len(rows[0]) {
			t.Fatalf("rows %q, error %v", rows, err)
		}
		for column, want := range map[string]string{
			"machine_label": want, "j": "-0.5", "seconds": "0.25", "errors_width": "1e-09", "errors_total": "0",
			"sweeps": "", "solution_energy": "", "time": "2001-02-03T04:05:06Z", "run": "r1", "stands": "false",
		} {
			if got := rows[1][slices.Index(rows[0], column)]; got != want {
				t.Errorf("%s is %q, want %q", column, got, want)
			}
		}
		if rows[2][len(rows[2])-1] != "true" {
			t.Error("the later run does not stand")
		}
	}
}

func TestBenchfmtReadsBack(t *testing.T) {
	r := reporttest.Timed("r1", record.Matvec, "a b/c=d", 10, 0.25)
	r.Machine.Label, r.Variant = awkwardLabel+"\nBenchmarkForged 1 1 ns/op", "e\nf"
	var samples []float64
	for reader := benchfmt.NewReader(strings.NewReader(render(t, "benchfmt", r)), ""); reader.Scan(); {
		result, ok := reader.Result().(*benchfmt.Result)
		if !ok {
			t.Fatal(reader.Result())
		}
		name, parts := result.Name.Parts()
		if string(name) != "Matvec" || len(parts) != 6 || result.GetConfig("machine") != awkwardLabel+" BenchmarkForged 1 1 ns/op" {
			t.Fatalf("read %s on %s", result.Name, result.GetConfig("machine"))
		}
		seconds, _ := result.Value("sec/op")
		samples = append(samples, seconds)
	}
	if !slices.Equal(samples, r.Samples) {
		t.Errorf("samples %v, want %v", samples, r.Samples)
	}
}

func TestHeadline(t *testing.T) {
	part := Headline(dataset.New(append(reporttest.EverySuite("big", "r1"), reporttest.Timed("r2", record.Matvec, "simd", 8, 1))))
	var widths []string
	for _, row := range part.Tables[0].Rows {
		widths = append(widths, row[0])
	}
	if !slices.Equal(widths, []string{"14", "22", "26", "30"}) || len(part.Figures) != 1 || part.Figures[0].Name != "big_matvec_time" {
		t.Errorf("widths %v, figures %v", widths, part.Figures)
	}
}

// BenchmarkReport reads 100,000 records and writes every format.
func BenchmarkReport(b *testing.B) {
	for _, machines := range []int{1, 20, 1000} {
		b.Run(fmt.Sprint("machines=", machines), func(b *testing.B) {
			var records []record.Record
			for run := 0; len(records) < 100_000; run++ {
				records = append(records, reporttest.EverySuite(fmt.Sprint("machine ", run%machines), fmt.Sprint("run ", run))...)
			}
			dir := b.TempDir()
			if err := record.WriteFile(filepath.Join(dir, "all.jsonl"), records[:100_000]); err != nil {
				b.Fatal(err)
			}
			for b.Loop() {
				records, err := dataset.Load([]string{dir}, func(warning string) { b.Error(warning) })
				if err == nil {
					_, err = WriteFolder(dir, dataset.New(records), formats)
				}
				if err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
