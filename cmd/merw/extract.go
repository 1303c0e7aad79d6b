package main

import (
	"github.com/spf13/cobra"

	"github.com/merw-bench/merw/internal/sys/atomicfile"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

func newExtractCommand() *cobra.Command {
	j := &codingJob{}
	return j.attach(&cobra.Command{
		Use:   "extract FIELD --out DATA",
		Short: "Recover the bytes stored in a field",
		Long: `Recover what merw embed stored, with the same --model-in if it had one. The field may have been
saved again in any format that keeps every site.`,
		Example: `  merw extract field.png --out copy.txt
  merw extract field.npy --model-in potts.json --out -`,
	}, "write the data to this `file`, or to stdout for -", j.extract)
}

func (j *codingJob) extract(cmd *cobra.Command) error {
	ctx, toStdout := cmd.Context(), j.out == "-"
	if toStdout && j.json {
		return refusal.Errorf("--out - and --json both need stdout: give --out a file name")
	}
	if !toStdout {
		if err := atomicfile.CheckWritable(j.out); err != nil {
			return err
		}
	}
	f, err := j.readField(cmd)
	if err != nil {
		return err
	}
	data, err := j.coder.Extract(ctx, f)
	if err != nil {
		return j.refuse(ctx, err)
	}
	if toStdout {
		j.stopSpinner()
		_, err := cmd.OutOrStdout().Write(data)
		return err
	}
	if err := atomicfile.WriteBytes(j.out, data); err != nil {
		return err
	}
	return j.print(cmd.OutOrStdout(), j.summary(f.Shape, len(data)))
}
