package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw/internal/coding/field"
	"github.com/merw-bench/merw/internal/coding/sampler"
	"github.com/merw-bench/merw/internal/coding/savedmodel"
	"github.com/merw-bench/merw/internal/sys/atomicfile"
	"github.com/merw-bench/merw/internal/sys/console"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

type sampleFlags struct {
	modelIn, out string
	shape        field.Shape
	seed         uint64
	sweeps       int
	stats, json  bool
}

func newSampleCommand() *cobra.Command {
	f := &sampleFlags{seed: uint64(rand.Uint32())}
	cmd := &cobra.Command{
		Use:   "sample --model-in FILE --size WxH --out FIELD",
		Short: "Draw a random field in one line-by-line scan",
		Long: `Draw a field from a saved scanning model. The same model, size, seed and sweeps give the same
field on every platform. A short context biases the field, most of all near a phase transition:
--stats shows by how much, and a longer context or --sweeps lessens it.`,
		Example: `  merw solve --width 20 --j 0.4 --before 8 --after 8 --save-model ising.json
  merw sample --model-in ising.json --size 4096x4096 --seed 1 --out field.png
  merw sample --model-in ising.json --size 1024 --sweeps 50 --stats --out field.npy`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	addModelIn(cmd, &f.modelIn)
	addFlag(cmd, &f.shape, parseFieldSize, "size", "WxH", "columns and rows, such as 1920x1080, or one number for a square")
	addFlag(cmd, &f.seed, parseSeed, "seed", "number", "seed of the random numbers (default a new one, which is printed)")
	addFlag(cmd, &f.sweeps, wholeFrom(0), "sweeps", "count", "Metropolis sweeps after the scan, which hold the field in memory (default 0)")
	flags.StringVar(&f.out, "out", "", "write the field to this .png, .pbm or .npy `file`")
	flags.BoolVar(&f.stats, "stats", false, "print the field's energy, entropy, magnetization and 2 × 2 patterns")
	flags.BoolVar(&f.json, "json", false, "print one JSON object")
	cobra.CheckErr(errors.Join(cmd.MarkFlagRequired("model-in"), cmd.MarkFlagRequired("size")))
	return cmd
}

func parseFieldSize(text string) (field.Shape, error) {
	columns, rows, both := strings.Cut(strings.ReplaceAll(text, "×", "x"), "x")
	if !both {
		rows = columns
	}
	width, errWidth := parseCount(strings.TrimSpace(columns))
	height, errHeight := parseCount(strings.TrimSpace(rows))
	if errWidth != nil || errHeight != nil {
		return field.Shape{}, fmt.Errorf("use columns and rows from 1 to %d, such as 1920x1080", field.MaxSide)
	}
	return field.Shape{Width: width, Height: height}, nil
}

func (f *sampleFlags) run(cmd *cobra.Command) error {
	started := time.Now()
	model, err := savedmodel.Load(f.modelIn)
	if err != nil {
		return err
	}
	f.shape.States = model.Symbols()
	if err := f.check(model); err != nil {
		return err
	}
	rows, err := f.rows(cmd.Context(), model)
	if err != nil {
		return err
	}
	var tally *sampler.Tally
	if f.stats {
		tally = sampler.NewTally(model)
		rows = tally.Counting(rows)
	}
	if err := f.write(rows); err != nil {
		return err
	}
	summary := sampleSummary{
		Out: f.out, Width: f.shape.Width, Height: f.shape.Height, Symbols: f.shape.States, Seed: f.seed, Sweeps: f.sweeps,
		Model: model.Identity().String(), Before: model.Before, After: model.After, Seconds: time.Since(started).Seconds(),
	}
	if f.stats {
		summary.Field, summary.Strip = new(tally.Statistics()), &model.Solved
	}
	return printSummary(cmd.OutOrStdout(), summary, f.json)
}

// check refuses what would fail after the work.
func (f *sampleFlags) check(model *savedmodel.Model) error {
	if err := f.shape.Check(); err != nil {
		return err
	}
	if f.sweeps > 0 {
		if err := sampler.CheckSweeps(&model.Lattice, f.shape); err != nil {
			return err
		}
	}
	if least := sampler.NarrowestTallied(model); f.stats && (f.shape.Width < least || f.shape.Height < 2) {
		return refusal.Errorf("no site of a %dx%d field has a full context: use at least %dx2, or drop --stats", f.shape.Width, f.shape.Height, least)
	}
	if f.out == "" {
		if !f.stats {
			return refusal.Errorf("the field would go nowhere: give --out a .png, .pbm or .npy file, or ask for --stats")
		}
		return nil
	}
	if err := atomicfile.CheckApart(f.out, f.modelIn); err != nil {
		return err
	}
	return field.CheckOutput(f.out, f.shape)
}

// rows are drawn as they are taken, unless sweeps need the whole field first.
func (f *sampleFlags) rows(ctx context.Context, model *savedmodel.Model) (field.Source, error) {
	scanner := sampler.NewScanner(model)
	if f.sweeps == 0 {
		return scanner.Rows(ctx, f.shape.Width, f.shape.Height, f.seed), nil
	}
	whole, err := field.New(f.shape)
	if err != nil {
		return nil, err
	}
	if err := scanner.Draw(ctx, whole, f.seed); err != nil {
		return nil, err
	}
	bar := console.NewProgress(os.Stderr, f.sweeps)
	defer bar.Clear()
	err = sampler.Sweep(ctx, &model.Lattice, whole, f.sweeps, f.seed, func(done int) { bar.Show(done, "sweeps") })
	return whole.Rows, err
}

func (f *sampleFlags) write(rows field.Source) error {
	bar, done := console.NewProgress(os.Stderr, f.shape.Height), 0
	defer bar.Clear()
	shown := rows.Watched(func([]uint8) error {
		if done++; done%64 == 0 {
			bar.Show(done, "rows")
		}
		return nil
	})
	if f.out == "" {
		return shown(func([]uint8) error { return nil })
	}
	return field.Write(f.out, f.shape, shown)
}
