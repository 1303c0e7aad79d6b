package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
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
	modelIn              string
	out                  field.Output
	sides                []int
	shape                field.Shape
	seed                 uint64
	sweeps               int
	stats, json, byValue bool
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
  merw sample --model-in ising.json --size 1024 --sweeps 50 --stats --out field.npy
  merw solve --model cubic --width 4 --j 0.15 --before 4 --after 6 --save-model cubic.json
  merw sample --model-in cubic.json --size 256x256x64 --values --out volume.npy`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	addModelIn(cmd, &f.modelIn)
	addFlag(cmd, &f.sides, parseSides, "size", "WxH", "columns and rows, such as 1920x1080, then layers for a volume; one number for a square or cube")
	addFlag(cmd, &f.seed, parseSeed, "seed", "number", "seed of the random numbers (default a new one, which is printed)")
	addFlag(cmd, &f.sweeps, wholeFrom(0), "sweeps", "count", "Metropolis sweeps after the scan, which hold the field in memory (default 0)")
	flags.StringVar(&f.out.Path, "out", "", fieldOutUsage)
	addValuesFlag(cmd, &f.byValue, "write")
	flags.BoolVar(&f.stats, "stats", false, "print the field's energy, entropy, magnetization and 2 × 2 patterns")
	flags.BoolVar(&f.json, "json", false, "print one JSON object")
	cobra.CheckErr(errors.Join(cmd.MarkFlagRequired("model-in"), cmd.MarkFlagRequired("size")))
	return cmd
}

func parseSides(text string) (sides []int, err error) {
	for number := range strings.SplitSeq(strings.NewReplacer("×", "x", "X", "x").Replace(text), "x") {
		side, err := parseCount(strings.TrimSpace(number))
		if sides = append(sides, side); err != nil || len(sides) > 3 {
			return nil, fmt.Errorf("use columns and rows from 1 to %d, such as 1920x1080, or 64x64x64 for a volume", field.MaxSide)
		}
	}
	return sides, nil
}

// fit makes the shape and the output from the flags, which must suit the model.
func (f *sampleFlags) fit(model *savedmodel.Model) (err error) {
	dimensions, example := 2, "640x480"
	if model.Volume() {
		dimensions, example = 3, "64x64x64"
	}
	if len(f.sides) == 1 {
		f.sides = slices.Repeat(f.sides, dimensions)
	}
	if len(f.sides) != dimensions {
		return refusal.Errorf("--size has %d sides, and the model in %s has %d dimensions: use a size such as %s", len(f.sides), f.modelIn, dimensions, example)
	}
	f.shape = field.Shape{Width: f.sides[0], Height: f.sides[1], Depth: append(f.sides, 0)[2], States: model.Symbols()}
	f.out.Values, err = spinValues(model, f.byValue)
	return err
}

func (f *sampleFlags) run(cmd *cobra.Command) error {
	started := time.Now()
	model, err := savedmodel.Load(f.modelIn)
	if err != nil {
		return err
	}
	if err := f.fit(model); err != nil {
		return err
	}
	if err := f.check(model); err != nil {
		return err
	}
	lines, err := f.lines(cmd.Context(), model)
	if err != nil {
		return err
	}
	var tally *sampler.Tally
	if f.stats {
		tally = sampler.NewTally(model, model.Scanned(f.shape))
		lines = tally.Counting(lines)
	}
	if err := f.write(model, lines); err != nil {
		return err
	}
	summary := sampleSummary{
		Out: f.out.Path, Width: f.shape.Width, Height: f.shape.Height, Depth: f.shape.Depth, Symbols: f.shape.States, Seed: f.seed, Sweeps: f.sweeps,
		Model: model.Identity().String(), Before: model.Before, After: model.After, ContextSites: len(model.Offsets),
		Seconds: time.Since(started).Seconds(),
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
		if err := sampler.CheckSweeps(model, model.Scanned(f.shape)); err != nil {
			return err
		}
	}
	if f.stats {
		if err := sampler.CheckTally(model, model.Scanned(f.shape)); err != nil {
			return err
		}
	}
	if model.ByColumns && f.out.Path != "" && f.shape.Sites() > field.MaxSites {
		return refusal.Errorf("a scan by columns holds the field in memory, and %s is above the limit of %d sites: use a smaller one, or a model from merw solve", f.shape.Size(), field.MaxSites)
	}
	if f.out.Path == "" {
		if !f.stats {
			return refusal.Errorf("the field would go nowhere: give --out a .png, .pbm or .npy file, or ask for --stats")
		}
		return nil
	}
	if err := atomicfile.CheckApart(f.out.Path, f.modelIn); err != nil {
		return err
	}
	return f.out.Check(f.shape)
}

// lines are drawn as they are taken, unless sweeps need the whole field first.
func (f *sampleFlags) lines(ctx context.Context, model *savedmodel.Model) (field.Source, error) {
	scanner := sampler.NewScanner(model)
	if f.sweeps == 0 {
		return scanner.Rows(ctx, model.Scanned(f.shape), f.seed), nil
	}
	whole, err := field.New(model.Scanned(f.shape))
	if err != nil {
		return nil, err
	}
	if err := scanner.Draw(ctx, whole, f.seed); err != nil {
		return nil, err
	}
	bar := console.NewProgress(os.Stderr, f.sweeps)
	defer bar.Clear()
	err = sampler.Sweep(ctx, model, whole, f.sweeps, f.seed, func(done int) { bar.Show(done, "sweeps") })
	return whole.Rows, err
}

func (f *sampleFlags) write(model *savedmodel.Model, lines field.Source) error {
	bar, done := console.NewProgress(os.Stderr, model.Scanned(f.shape).Lines()), 0
	defer bar.Clear()
	shown := lines.Watched(func([]uint8) error {
		if done++; done%64 == 0 {
			bar.Show(done, "rows")
		}
		return nil
	})
	if f.out.Path == "" {
		return shown(func([]uint8) error { return nil })
	}
	return f.out.Write(f.shape, model.Turn(model.Scanned(f.shape), shown))
}
