package main

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/merw-bench/merw/internal/coding/field"
	"github.com/merw-bench/merw/internal/coding/sampler"
	"github.com/merw-bench/merw/internal/coding/savedmodel"
	"github.com/merw-bench/merw/internal/sys/console"
)

// sampleSummary has all that is needed to draw the same field again.
type sampleSummary struct {
	Out     string `json:"out,omitempty"`
	Width   int    `json:"width"`
	Height  int    `json:"height"`
	Depth   int    `json:"depth,omitempty"`
	Symbols int    `json:"symbols"`
	Seed    uint64 `json:"seed"`
	Sweeps  int    `json:"sweeps"`
	Model   string `json:"model"`
	Before  int    `json:"before"`
	After   int    `json:"after"`
	// ContextSites counts those and any that the rule adds.
	ContextSites int     `json:"context_sites"`
	Seconds      float64 `json:"seconds"`

	Field *sampler.Statistics `json:"field,omitempty"`
	Strip *savedmodel.Solved  `json:"strip,omitempty"`
}

func (s sampleSummary) String() string {
	text := &strings.Builder{}
	context := fmt.Sprintf("%d+%d", s.Before, s.After)
	if s.ContextSites != s.Before+s.After {
		context = fmt.Sprintf("of %d sites", s.ContextSites)
	}
	fmt.Fprintf(text, "%s: %s, seed %d, context %s, %d sweeps, %s\n",
		cmp.Or(s.Out, "not saved"), field.Shape{Width: s.Width, Height: s.Height, Depth: s.Depth}.Size(), s.Seed, context, s.Sweeps, console.Seconds(s.Seconds))
	if s.Field != nil {
		s.printStatistics(text)
	}
	return text.String()
}

func (s sampleSummary) printStatistics(text *strings.Builder) {
	fmt.Fprintf(text, "\n%-13s  %10s  %10s  %10s\n", "", "field", "strip", "difference")
	compare := func(name string, own, strip float64) {
		difference := "-"
		if math.Abs(strip) > 1e-6 {
			difference = fmt.Sprintf("%+.3f%%", 100*(own-strip)/math.Abs(strip))
		}
		fmt.Fprintf(text, "%-13s  %10.6f  %10.6f  %10s\n", name, own, strip, difference)
	}
	compare("energy", s.Field.Energy, s.Strip.Energy)
	compare("entropy", s.Field.Entropy, s.Strip.Entropy)
	compare("magnetization", s.Field.Magnetization, s.Strip.Magnetization)
	if s.Symbols > 2 {
		fmt.Fprintf(text, "\n--json lists the %d patterns of 2 × 2 sites\n", len(s.Field.Blocks))
		return
	}
	text.WriteString("\n2 × 2 patterns, upper row/lower row")
	for pattern, share := range s.Field.Blocks {
		separator := "   "
		if pattern%4 == 0 {
			separator = "\n"
		}
		fmt.Fprintf(text, "%s%02b/%02b %.6f", separator, pattern/4, pattern%4, share)
	}
	text.WriteString("\n")
}
