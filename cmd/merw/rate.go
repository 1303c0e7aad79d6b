package main

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw/internal/coding/sampler"
	"github.com/merw-bench/merw/internal/coding/savedmodel"
	"github.com/merw-bench/merw/internal/sys/console"
)

type rateFlags struct {
	modelIn string
	widths  []int
	json    bool
}

func newRateCommand() *cobra.Command {
	f := &rateFlags{}
	cmd := &cobra.Command{
		Use:   "rate --model-in FILE --width W",
		Short: "Calculate the bits a site that a scan writes, and its energy",
		Long: `Calculate, without sampling, the entropy, energy and magnetization of the fields that a saved model
draws. The entropy is the rate at which embed stores data. The scan runs round a helix of width W, and
the figures tend to those of a large field as W grows: give several widths to see how far they hold.`,
		Example: `  merw solve --model hard-squares --width inf --before 5 --after 5 --save-model squares.json
  merw rate --model-in squares.json --width 16-24:2`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	cmd.Flags().SortFlags = false
	addModelIn(cmd, &f.modelIn)
	addFlag(cmd, &f.widths, parseWidths, "width", "widths", "sites in a turn of the helix: 20, 16-24:2 or a list")
	cmd.Flags().BoolVar(&f.json, "json", false, "print one JSON object for each width")
	cobra.CheckErr(errors.Join(cmd.MarkFlagRequired("model-in"), cmd.MarkFlagRequired("width")))
	return cmd
}

func (f *rateFlags) run(cmd *cobra.Command) error {
	model, err := savedmodel.Load(f.modelIn)
	if err != nil {
		return err
	}
	for _, width := range f.widths {
		if err := sampler.CheckRates(model, width); err != nil {
			return err
		}
	}
	for i, width := range f.widths {
		stop := spinUntilStopped(fmt.Sprint("width ", width))
		rates, err := sampler.Rates(cmd.Context(), model, width)
		if stop(); err != nil {
			return err
		}
		if f.json {
			err = json.NewEncoder(cmd.OutOrStdout()).Encode(struct {
				Width int `json:"width"`
				savedmodel.Solved
				Strip savedmodel.Solved `json:"strip"`
			}{width, rates, model.Solved})
		} else {
			number := func(value float64) string { return fmt.Sprintf("%.12f", value) }
			err = console.WriteRow(cmd.OutOrStdout(), []console.Cell{
				{"width", 0, fmt.Sprint(width)}, {"entropy (bits)", 15, number(rates.Entropy)},
				{"energy", 17, number(rates.Energy)}, {"magnetization", 17, number(rates.Magnetization)},
			}, i == 0)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
