package bench_test

import (
	"context"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/purego"
	"github.com/merw-bench/merw/bench"
)

// mine stands for a backend of your own.
type mine struct{ backends.Backend }

func (mine) Traits() backends.Traits { return backends.Traits{Name: "mine"} }

func init() { backends.Register(mine{purego.New()}) }

// This times a registered backend beside a built-in one, and prints the head of the report's first table.
func Example() {
	dir, err := os.MkdirTemp("", "records")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)

	settings := bench.Settings{Widths: []int{10}, Backends: []string{"mine", "purego"}, Dir: dir, Log: io.Discard}
	var table, report strings.Builder
	if err := bench.Run(context.Background(), settings, &table); err != nil {
		panic(err)
	}
	if err := bench.Report(bench.ReportSettings{Paths: []string{dir}, Formats: []string{"markdown"}}, &report); err != nil {
		panic(err)
	}
	for line := range strings.Lines(report.String()) {
		if strings.HasPrefix(line, "| Width") {
			fmt.Print(line)
			break
		}
	}
	// Output: | Width | mine/go | purego | Best, in sweeps |
}
