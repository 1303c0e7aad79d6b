package main

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw/internal/circuit"
	"github.com/merw-bench/merw/internal/circuit/circuitfile"
	"github.com/merw-bench/merw/internal/sys/console"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

type circuitFlags struct {
	options circuit.Options
	layers  []layerSpan
	json    bool
}

func newCircuitCommand() *cobra.Command {
	f := &circuitFlags{options: circuit.Options{Seed: uint64(rand.Uint32())}, layers: []layerSpan{allLayers}}
	cmd := &cobra.Command{
		Use:   "circuit FILE",
		Short: "Sum and sample the paths through a circuit of gates and Ising layers",
		Long: `Sum the paths through a circuit between its left and right amplitudes. Prints ln Z, the
marginals of the layers, and exact samples of whole paths. docs/circuits.md has the file format.`,
		Example: `  merw circuit examples/mermin.circuit
  merw circuit examples/random-bond.circuit --layer 1,4-5,last --json
  merw circuit examples/3sat.circuit --layer 1 --samples 3 --seed 7`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	o, flags := &f.options, cmd.Flags()
	flags.SortFlags = false
	addFlag(cmd, &f.layers, parseLayers, "layer", "layers", "whose marginals to print: 0, 2-5, last, a list, all or none (default all)")
	addFlag(cmd, &o.Samples, parseCount, "samples", "count", "whole paths to draw (default none)")
	addFlag(cmd, &o.Seed, parseSeed, "seed", "number", "seed of the random numbers (default a new one, which is printed)")
	addThreads(cmd, &o.Threads)
	addMaxMemory(cmd, &o.MaxMemory)
	flags.BoolVar(&f.json, "json", false, "print one JSON object")
	return cmd
}

func (f *circuitFlags) run(cmd *cobra.Command, path string) error {
	c, err := circuitfile.Read(path)
	if err != nil {
		return err
	}
	for _, span := range f.layers {
		layers, err := span.list(len(c.Layers) - 1)
		if err != nil {
			return err
		}
		f.options.Layers = append(f.options.Layers, layers...)
	}
	bar := console.NewProgress(os.Stderr, -1)
	f.options.Progress = func(operations int) { bar.Show(operations, fmt.Sprint(operations, " operations")) }
	result, err := circuit.Run(cmd.Context(), c, f.options)
	bar.Clear()
	if err != nil {
		return circuitfile.Locate(path, err)
	}
	return circuitOutput{c, result, f.options.Seed}.write(cmd.Context(), cmd.OutOrStdout(), f.json)
}

// layerSpan is a first and a last layer.
type layerSpan [2]int

const lastLayer = -1

var allLayers = layerSpan{0, lastLayer}

func parseLayers(text string) (spans []layerSpan, err error) {
	if text == "none" {
		return nil, nil
	}
	for _, item := range splitList(text) {
		from, to, isRange := strings.Cut(strings.Replace(item, "all", "0-last", 1), "-")
		if !isRange {
			to = from
		}
		span := layerSpan{lastLayer, lastLayer}
		for i, end := range []string{from, to} {
			if end == "last" {
				continue
			}
			if span[i], err = strconv.Atoi(end); err != nil || span[i] < 0 {
				return nil, errors.New("use a layer such as 0 or last, a range such as 2-5, a list of those, all or none")
			}
		}
		spans = append(spans, span)
	}
	return spans, nil
}

func (s layerSpan) list(last int) (layers []int, err error) {
	for i, layer := range s {
		if layer > last {
			return nil, refusal.Errorf("layer %d is out of range: use 0 to %d", layer, last)
		}
		if layer == lastLayer {
			s[i] = last
		}
	}
	for layer := min(s[0], s[1]); layer <= max(s[0], s[1]); layer++ {
		layers = append(layers, layer)
	}
	return layers, nil
}
