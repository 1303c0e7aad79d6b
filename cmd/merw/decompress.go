package main

import (
	"errors"
	"os"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw/internal/coding/coder"
	"github.com/merw-bench/merw/internal/coding/field"
)

func newDecompressCommand() *cobra.Command {
	j := &codingJob{}
	cmd := j.attach(&cobra.Command{
		Use:   "decompress CODED --model-in FILE --out FIELD",
		Short: "Restore a compressed field",
		Long: `Restore a field from merw compress, with the model file that compressed it. Spins that were
read by their values come back so.`,
		Example: `  merw decompress field.mrw --model-in ising.json --out restored.png`,
	}, fieldOutUsage, j.decompress)
	cobra.CheckErr(cmd.MarkFlagRequired("model-in"))
	return cmd
}

func (j *codingJob) decompress(cmd *cobra.Command) error {
	ctx := cmd.Context()
	file, err := os.Open(j.in)
	if err != nil {
		return j.refuse(ctx, err)
	}
	defer file.Close()
	coded, err := j.coder.Open(file)
	if err != nil {
		return j.refuse(ctx, err)
	}
	out := field.Output{Path: j.out, Values: j.values}
	if coded.ByValue {
		out.Values = j.model.Numbers()
	}
	if err := out.Check(coded.Shape); err != nil {
		return err
	}
	switch err := out.Write(coded.Shape, field.Until(ctx, coded.Rows)); {
	case errors.Is(err, coder.ErrWords):
		return j.refuse(ctx, coder.ErrWords)
	case err != nil:
		return err
	}
	return j.print(cmd.OutOrStdout(), j.summary(coded.Shape, coded.Bytes))
}
