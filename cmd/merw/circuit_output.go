package main

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/merw-bench/merw/internal/circuit"
	"github.com/merw-bench/merw/internal/sys/console"
)

type circuitOutput struct {
	circuit *circuit.Circuit
	circuit.Result
	seed uint64
}

// write streams the paths, whose text may be larger than memory.
func (o circuitOutput) write(ctx context.Context, to io.Writer, asJSON bool) error {
	w := bufio.NewWriter(to) // which keeps its first error for Flush
	if !asJSON {
		o.writeText(w)
		for i := 0; i < o.Paths.Len() && ctx.Err() == nil; i++ {
			rows := o.Paths.Path(i)
			for k := range rows {
				rows[k] = cmp.Or(rows[k], "-")
			}
			fmt.Fprintln(w, strings.Join(rows, " "))
		}
		return cmp.Or(ctx.Err(), w.Flush())
	}
	summary, err := json.Marshal(o.summary())
	if err != nil {
		return err
	}
	fmt.Fprintf(w, `%s,"samples":[`, summary[:len(summary)-1])
	for i, separator := 0, ""; i < o.Paths.Len() && ctx.Err() == nil; i, separator = i+1, "," {
		fmt.Fprintf(w, `%s["%s"]`, separator, strings.Join(o.Paths.Path(i), `","`))
	}
	fmt.Fprintln(w, "]}")
	return cmp.Or(ctx.Err(), w.Flush())
}

type circuitSummary struct {
	LogZ        *float64            `json:"log_z"`
	LogZUnit    *float64            `json:"log_z_unit"`
	WeightZero  bool                `json:"weight_zero"`
	BlockedLine int                 `json:"blocked_line,omitempty"`
	Width       int                 `json:"width"`
	Gates       int                 `json:"gates"`
	Layers      []circuit.Marginals `json:"layers"`
	Observed    []circuit.Joint     `json:"observed"`
	EqualSum    float64             `json:"equal_sum"`
	circuit.Plan
	Seed *uint64 `json:"seed,omitempty"`
}

func (o circuitOutput) summary() circuitSummary {
	s := circuitSummary{
		WeightZero: math.IsInf(o.LogZ, -1), BlockedLine: o.BlockedLine, Width: o.circuit.Width, Gates: len(o.circuit.Layers) - 1,
		Layers: append([]circuit.Marginals{}, o.Marginals...), Observed: append([]circuit.Joint{}, o.Joints...),
		Plan: o.Plan,
	}
	if o.Paths.Len() > 0 {
		s.Seed = &o.seed
	}
	if !s.WeightZero {
		s.LogZ, s.LogZUnit = &o.LogZ, &o.LogZUnit
	}
	for _, joint := range o.Joints {
		s.EqualSum += joint.Equal
	}
	return s
}

func (o circuitOutput) writeText(w io.Writer) {
	s := o.summary()
	if s.WeightZero {
		fmt.Fprintf(w, "The circuit has total weight zero: no path gets past line %d.\n", s.BlockedLine)
		return
	}
	fmt.Fprintf(w, "ln Z     %.12f", o.LogZ)
	if z := math.Exp(o.LogZ); z > 1e-300 && z < 1e300 {
		fmt.Fprintf(w, "  (Z = %.12g)", z)
	}
	fmt.Fprintf(w, "\n         %.12f  with amplitudes of unit length\n", o.LogZUnit)
	fmt.Fprintf(w, "circuit  width %d, gates %d\n", s.Width, s.Gates)
	fmt.Fprintf(w, "plan     %s, vectors %d, backward passes %d\n", console.Bytes(s.PlannedBytes), s.Vectors, s.Passes)

	for i, m := range o.Marginals {
		cells := []console.Cell{{"layer", 6, fmt.Sprint(m.Layer)}, {"line", 5, fmt.Sprint(m.Line)}, {"gate", -6, m.Gate}}
		for k, site := range m.Sites {
			cells = append(cells, console.Cell{fmt.Sprintf("Pr(%d)", site), 8, fmt.Sprintf("%.6f", m.Ones[k])})
		}
		newSites := i == 0 || !slices.Equal(m.Sites, o.Marginals[i-1].Sites)
		if newSites {
			fmt.Fprintln(w)
		}
		_ = console.WriteRow(w, cells, newSites)
	}
	for _, joint := range o.Joints {
		fmt.Fprintf(w, "\nsites %s at layer %d: Pr(equal) = %.12g\n", circuit.FormatSites(joint.Sites), joint.Layer, joint.Equal)
		for pattern, probability := range joint.Probabilities {
			fmt.Fprintf(w, "  %0*b  %.12g\n", len(joint.Sites), pattern, probability)
		}
	}
	if len(o.Joints) > 1 {
		fmt.Fprintf(w, "\nsum of Pr(equal) = %.12g\n", s.EqualSum)
	}
	if o.Paths.Len() > 0 {
		fmt.Fprintf(w, "\npaths from seed %d, a word for each layer:\n", o.seed)
	}
}
