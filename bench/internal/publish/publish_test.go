package publish

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/bench/internal/report/reporttest"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// project is a checkout in the working directory.
type project struct {
	*testing.T
	Folder
	warnings []string
}

func newProject(t *testing.T) *project {
	t.Chdir(t.TempDir())
	p := &project{T: t}
	p.Folder = Folder{Dir: "results", Local: "results/local", Note: func(string) {}, Warn: func(text string) { p.warnings = append(p.warnings, text) }}
	p.must(os.MkdirAll(p.Local, 0o777))
	return p
}

func (p *project) must(err error) {
	p.Helper()
	if err != nil {
		p.Fatal(err)
	}
}

func (p *project) write(path, content string) { p.must(os.WriteFile(path, []byte(content), 0o666)) }

func (p *project) measure(name string, records ...record.Record) string {
	path := filepath.Join(p.Local, name)
	p.must(record.WriteFile(path, records))
	return path
}

func (p *project) files() map[string]string {
	files := map[string]string{}
	p.must(fs.WalkDir(os.DirFS("."), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := os.ReadFile(path)
		files[path] = string(content)
		return err
	}))
	return files
}

func (p *project) want(path, text string) {
	p.Helper()
	if content := p.files()[path]; !strings.Contains(content, text) {
		p.Errorf("no %q in %s:\n%s", text, path, content)
	}
}

func timed(run, suite string, seconds float64) record.Record {
	return reporttest.Timed(run, suite, "simd", 10, seconds)
}

func TestLatestValidRunReplacesOnlyItsSuites(t *testing.T) {
	p := newProject(t)
	first := p.measure("r1.jsonl", timed("r1", record.Matvec, 1), timed("r1", record.Solve, 2))
	p.must(p.PublishLatest())
	p.measure("r0.jsonl", reporttest.Failed(timed("r0", record.Matvec, 1), "too old to mention"))
	p.measure("r2.jsonl", timed("r2", record.Matvec, 3))
	p.measure("r3.jsonl", timed("r3", record.Matvec, 4), reporttest.Failed(timed("r3", record.Solve, 1), "wrong"))
	p.measure("r4"+record.UnfinishedSuffix, timed("r4", record.Matvec, 5))
	p.write("results/local/r5.jsonl", "damage\n")
	p.must(p.PublishLatest())
	p.want("results/box/matvec.jsonl", `"run":"r2"`)
	p.want("results/box/solve.jsonl", `"run":"r1"`)
	p.want("results/README.md", "| 10 | 3.00 s ±3% |")
	p.want("results/README.md", "[Method](../docs/benchmark.md)")
	if len(p.warnings) != 3 {
		t.Errorf("warnings %q, want one for each of r3, r4 and r5", p.warnings)
	}

	p.must(os.Remove("results/local/r2.jsonl"))
	p.must(p.PublishLatest())
	p.want("results/box/matvec.jsonl", `"run":"r2"`)
	p.must(p.Publish([]string{first}))
	p.want("results/box/matvec.jsonl", `"run":"r1"`)
}

func TestEveryLabelGetsAFolderOfItsOwn(t *testing.T) {
	p := newProject(t)
	labels := []string{"../../x", "/x", `..\x`, "local", "Local", "plots", "NUL", ".", "中", strings.Repeat("long", 200), endMark}
	p.write(readme, beginMark+endMark)
	for range 2 {
		for _, label := range labels {
			r := timed("r1", "../suite", 1)
			r.Machine.Label = label
			p.must(p.Publish([]string{p.measure("run.jsonl", r)}))
		}
		slices.Reverse(labels)
	}
	files := p.files()
	published, _ := fs.Glob(os.DirFS("."), "results/*/suite--*.jsonl")
	if len(published) != len(labels) || len(files) != len(labels)+3 {
		t.Errorf("files %q", slices.Sorted(maps.Keys(files)))
	}
	for _, path := range published {
		if name := strings.Split(path, "/")[1]; name == "local" || name == "plots" || name == "nul" {
			t.Errorf("published as %s", path)
		}
	}
	p.must(p.Check())
}

func TestCheckFindsEveryDifference(t *testing.T) {
	const plot = "results/plots/box_matvec_time.svg"
	for name, spoil := range map[string]func(*project){
		"page":       func(p *project) { p.write("results/README.md", p.files()["results/README.md"]+"x") },
		"headline":   func(p *project) { p.write(readme, strings.Replace(p.files()[readme], "1.00 s", "0.01 s", 1)) },
		"plot":       func(p *project) { p.must(os.Remove(plot)) },
		"stale plot": func(p *project) { p.write("results/plots/gone.svg", p.files()[plot]) },
		"records": func(p *project) {
			p.must(record.WriteFile("results/box/matvec.jsonl", []record.Record{timed("r1", record.Matvec, 2)}))
		},
	} {
		t.Run(name, func(t *testing.T) {
			p := newProject(t)
			p.write(readme, "above\r\n"+beginMark+"old"+endMark+"\r\nbelow")
			p.measure("r1.jsonl", timed("r1", record.Matvec, 1))
			p.must(p.PublishLatest())
			p.write("results/plots/by-hand.svg", "<svg/>")
			p.measure("r2.jsonl", timed("r2", record.Matvec, 9))
			p.must(p.Check())

			spoil(p)
			spoiled := p.files()
			if err := p.Check(); err == nil || errors.Is(err, refusal.Err) || !maps.Equal(spoiled, p.files()) {
				t.Errorf("Check gave %v, or wrote", err)
			}
			p.must(p.Regenerate())
			p.must(p.Check())
			p.want("results/plots/by-hand.svg", "<svg/>")
			p.want(readme, "above\r\n"+beginMark+"\r\n")
			p.want(readme, "("+plot+")")
			p.want(readme, "\r\n"+endMark+"\r\nbelow")
		})
	}
}

func TestRefusalsWriteNothing(t *testing.T) {
	valid := timed("r2", record.Matvec, 1)
	for want, prepare := range map[string]func(*project) string{
		"is unfinished":     func(p *project) string { return p.measure("r2"+record.UnfinishedSuffix, valid) },
		"invalid result":    func(p *project) string { return p.measure("r2.jsonl", valid, reporttest.Failed(valid, "wrong")) },
		"has no records":    func(p *project) string { return p.measure("r2.jsonl") },
		"is a folder":       func(p *project) string { return p.Local },
		"mend the marks":    func(p *project) string { p.write(readme, endMark+beginMark); return p.measure("r2.jsonl", valid) },
		"was not generated": func(p *project) string { p.write("results/README.md", "mine"); return p.measure("r2.jsonl", valid) },
		"cut off": func(p *project) string {
			path := p.measure("r2.jsonl", valid)
			p.write(path, p.files()[filepath.ToSlash(path)]+`{"format":1,`)
			return path
		},
	} {
		t.Run(want, func(t *testing.T) {
			p := newProject(t)
			paths := []string{p.measure("r1.jsonl", timed("r1", record.Solve, 1)), prepare(p)}
			before := p.files()
			if err := p.Publish(paths); !errors.Is(err, refusal.Err) || !strings.Contains(err.Error(), want) || !maps.Equal(before, p.files()) {
				t.Errorf("Publish gave %v, or wrote", err)
			}
		})
	}
}
