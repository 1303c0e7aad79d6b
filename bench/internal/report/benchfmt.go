package report

import (
	"fmt"
	"io"
	"net/url"
	"strings"

	"golang.org/x/perf/benchfmt"

	"github.com/merw-bench/merw/bench/internal/dataset"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/internal/sys/console"
)

// writeBenchfmt writes a line for each sample that stands. It names no run, or benchstat would
// refuse to set two runs side by side.
func writeBenchfmt(w io.Writer, data *dataset.Dataset) error {
	out := benchfmt.NewWriter(w)
	for _, r := range data.Standing {
		result := benchfmt.Result{Name: benchfmt.Name(benchmarkName(r.Case)), Iters: 1}
		for _, config := range [][2]string{{"goos", r.Machine.OS}, {"goarch", r.Machine.Arch}, {"cpu", r.Machine.CPU}, {"machine", r.Machine.Label}} {
			result.Config = append(result.Config, benchfmt.Config{Key: config[0], Value: []byte(console.Line(config[1], 1000)), File: true})
		}
		for _, seconds := range dataset.Samples(r) {
			result.Values = append(result.Values[:0], benchfmt.Value{Value: seconds, Unit: "sec/op"})
			if err := out.Write(&result); err != nil {
				return err
			}
		}
	}
	return nil
}

// benchmarkName joins backend and variant, so that benchstat's -col /backend needs no other flag.
func benchmarkName(c record.Case) string {
	var name strings.Builder
	suite := url.QueryEscape(c.Suite)
	name.WriteString(strings.ToUpper(suite[:1]) + suite[1:])
	add := func(key string, value any, applies bool) {
		if applies {
			name.WriteString("/" + key + "=" + url.QueryEscape(fmt.Sprint(value)))
		}
	}
	add("model", c.Model, true)
	add("backend", strings.Replace(dataset.Series(record.Case{Backend: c.Backend, Variant: c.Variant}), "/", "-", 1), true)
	add("ranks", c.Ranks, c.Ranks != 0)
	add("width", dataset.Width.Cell(c), true)
	add("bond", c.Bond, c.Bond != 0)
	add("precision", c.Precision, true)
	add("solver", c.Solver, c.Solver != "")
	add("reduction", c.Reduction, c.Reduction != "")
	add("j", dataset.Coupling.Cell(c), true)
	add("mu", c.Mu, c.Mu != 0)
	add("before", c.Before, c.Before != 0)
	add("after", c.After, c.After != 0)
	add("energy", c.EnergyTolerance, c.EnergyTolerance != 0)
	add("budget", c.MaxMemoryBytes, c.MaxMemoryBytes != 0)
	add("threads", c.Threads, true) // last, since benchstat reads a final -1 as a thread count
	return name.String()
}
