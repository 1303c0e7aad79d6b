package bench

import (
	"cmp"
	"context"
	"math"
	"os"
	"path/filepath"
	"time"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/internal/coding/autocorr"
	"github.com/merw-bench/merw/internal/coding/field"
	fields "github.com/merw-bench/merw/internal/coding/sampler"
	"github.com/merw-bench/merw/internal/coding/savedmodel"
)

// scanMargin is left out of the energy of a field, on every side.
const scanMargin = 32

func (p *plan) scanTrial(c record.Case, sweeps int, effort float64) trial {
	model, options := merw.NewIsing(c.Width, c.J), merw.Options{Before: &c.Before, After: &c.After, Threads: c.Threads, MaxMemory: p.MaxMemory}
	t := trial{Case: c, once: true}
	_, t.obstacle = merw.NewPlan(model, options)
	t.sample = func(ctx context.Context) (outcome, error) {
		start := time.Now()
		saved, result, err := solveAndLoad(ctx, model, options)
		if err != nil {
			return outcome{}, err
		}
		solveSeconds := time.Since(start).Seconds()
		if o, err := judge(ctx, c, result); err != nil || o.failure() != "" {
			return o, err
		}
		o, err := runScans(ctx, c, saved, sweeps, int(effort/(1+sweepCost*float64(sweeps)))/(fieldSide*fieldSide))
		if err == nil {
			o.Sampler.SolveSeconds = solveSeconds
		}
		return o, err
	}
	return t
}

// solveAndLoad goes through a file, as a user of merw sample does.
func solveAndLoad(ctx context.Context, model merw.Model, options merw.Options) (*savedmodel.Model, *merw.Result, error) {
	dir, err := os.MkdirTemp("", "merw-sampling")
	if err != nil {
		return nil, nil, err
	}
	defer os.RemoveAll(dir)
	options.SaveModel = filepath.Join(dir, "model.json")
	result, err := merw.Solve(ctx, model, options)
	if err != nil {
		return nil, nil, err
	}
	saved, err := savedmodel.Load(options.SaveModel)
	return saved, result, err
}

// runScans averages over independent fields. Their energy is biased, and so no check: the last
// field is checked against the probabilities that it should have been drawn with.
func runScans(ctx context.Context, c record.Case, model *savedmodel.Model, sweeps, count int) (o outcome, err error) {
	f, err := field.New(field.Shape{Width: fieldSide, Height: fieldSide, States: 2})
	if err != nil {
		return o, err
	}
	scanner, spins, seed := fields.NewScanner(model), fields.NewFramed(fieldSide, fieldSide, c.J, samplingSeed(c)), samplingSeed(c)
	energies, seconds, err := runSteps(ctx, count, c.J, func() float64 {
		seed++
		_ = scanner.Draw(ctx, f, seed) // it fails only with ctx
		spins.Pack(f)
		for range sweeps {
			spins.Sweep()
		}
		return spins.Correlation(scanMargin)
	})
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return o, err
	}
	e := autocorr.Independent(energies)
	o.Seconds, o.Sampler = seconds, newSamplerRecord(c.J, fieldSide, count, e)
	errorBudget{bias: o.Sampler.Bias, biasError: o.Sampler.BiasError, varianceError: e.VarianceError, stepSeconds: seconds}.settle(o.Sampler)
	o.Sampler.FieldSeconds, o.Sampler.FieldSettled = seconds, o.Sampler.Outcome == record.Reached

	checkScanned(model, f, &o)
	if sweeps > 0 && o.failure() == "" {
		spins.Unpack(f)
		checkSwept(c.J, f, &o)
	}
	return o, nil
}

// alignment sums spin × neighbours over sites, beside what each site's distribution predicts.
type alignment struct{ observed, expected, variance float64 }

func (a *alignment) add(spin, neighbours, probabilityUp float64) {
	mean := 2*probabilityUp - 1
	a.observed += spin * neighbours
	a.expected += mean * neighbours
	a.variance += (1 - mean*mean) * neighbours * neighbours
}

func (a *alignment) report(check string, o *outcome) {
	o.Check, o.CheckError, o.CheckTolerance = check, math.Abs(a.observed/a.expected-1), checkedErrors*math.Sqrt(a.variance)/math.Abs(a.expected)
}

func spinAt(f *field.Field, x, y int) float64 { return 2*float64(f.Row(y)[x]) - 1 }

func checkScanned(model *savedmodel.Model, f *field.Field, o *outcome) {
	var a alignment
	walker := model.Walk(f.Shape, f.Row)
	for y := 1; y < f.Height; y++ {
		for x := 1; x < f.Width; x++ {
			a.add(spinAt(f, x, y), spinAt(f, x-1, y)+spinAt(f, x, y-1), model.Probabilities(walker.From(x, y))[1])
		}
	}
	a.report("the model's probabilities", o)
}

// checkSwept takes one colour of the chessboard, whose sites are independent given the other.
func checkSwept(j float64, f *field.Field, o *outcome) {
	var a alignment
	for y := 1; y < f.Height-1; y++ {
		for x := 1 + y%2; x < f.Width-1; x += 2 {
			neighbours := spinAt(f, x-1, y) + spinAt(f, x+1, y) + spinAt(f, x, y-1) + spinAt(f, x, y+1)
			a.add(spinAt(f, x, y), neighbours, 1/(1+math.Exp(-2*j*neighbours)))
		}
	}
	a.report("local Boltzmann weights", o)
}
