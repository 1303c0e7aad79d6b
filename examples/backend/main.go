// Command backend adds a backend to merw from outside, and times it against the built-in ones.
package main

import (
	"context"
	"flag"
	"log"
	"os"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/bench"
)

func init() { backends.Register(plain{}) }

func main() {
	width := flag.Int("width", 10, "width of the strip")
	flag.Parse()
	settings := bench.Settings{Suites: []string{"matvec", "pairs", "solve"}, Widths: []int{*width}, Threads: 1}
	if err := bench.Run(context.Background(), settings, os.Stdout); err != nil {
		log.Fatal(err)
	}
}
