package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw/internal/coding/field"
	"github.com/merw-bench/merw/internal/sys/atomicfile"
	"github.com/merw-bench/merw/internal/sys/console"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

func newCompressCommand() *cobra.Command {
	j := &codingJob{}
	cmd := j.attach(&cobra.Command{
		Use:   "compress FIELD --model-in FILE --out CODED",
		Short: "Compress a field without loss",
		Long: `Compress a field with an ANS coder that the scanning model drives, and print its size beside the
ideal length, PNG and gzip. It may be a PNG, PBM or PGM image, a NumPy array (.npy or .npz), or rows
of numbers as text or CSV. Keep the model file: decompress needs that very one.`,
		Example: `  merw solve --width 20 --j 0.4 --before 6 --after 6 --save-model ising.json
  merw sample --model-in ising.json --size 2048x2048 --seed 1 --out field.png
  merw compress field.png --model-in ising.json --out field.mrw`,
	}, "write the coded field to this `file`", j.compress)
	cobra.CheckErr(cmd.MarkFlagRequired("model-in"))
	return cmd
}

func (j *codingJob) compress(cmd *cobra.Command) error {
	ctx := cmd.Context()
	if j.out == "-" {
		return refusal.Errorf("compress does not write to stdout: give --out a file name")
	}
	if err := atomicfile.CheckWritable(j.out); err != nil {
		return err
	}
	f, err := j.readField(cmd)
	if err != nil {
		return err
	}
	coded, err := j.coder.Compress(ctx, f)
	if err != nil {
		return j.refuse(ctx, err)
	}
	summary := compressSummary{codingSummary: j.summary(f.Shape, len(coded))}
	if err := j.compare(ctx, f, &summary); err != nil {
		return err
	}
	if err := atomicfile.WriteBytes(j.out, coded); err != nil {
		return err
	}
	return j.print(cmd.OutOrStdout(), summary)
}

func (j *codingJob) compare(ctx context.Context, f *field.Field, s *compressSummary) error {
	var rivals sync.WaitGroup
	var errPNG, errGzip error
	rivals.Go(func() { s.PNGBytes, errPNG = f.PNGBytes(ctx) })
	rivals.Go(func() { s.GzipBytes, errGzip = f.GzipBytes(ctx) })
	bits, err := j.coder.IdealBits(ctx, f)
	rivals.Wait()
	if !math.IsInf(bits, 1) {
		s.IdealBytes = new(bits / 8)
	}
	return cmp.Or(err, errPNG, errGzip)
}

type compressSummary struct {
	codingSummary
	IdealBytes *float64 `json:"ideal_bytes"` // nil if the model gives the field probability 0
	PNGBytes   int64    `json:"png_bytes"`
	GzipBytes  int64    `json:"gzip_bytes"`
}

func (s compressSummary) String() string {
	var text strings.Builder
	fmt.Fprintf(&text, "%s: %s sites\n\n", s.Out, s.shape().Size())
	row := func(name string, bytes float64) {
		excess := "-"
		if s.IdealBytes != nil && *s.IdealBytes >= 1 && name != "ideal" {
			excess = fmt.Sprintf("%+.3f%%", 100*(bytes / *s.IdealBytes - 1))
		}
		_ = console.WriteRow(&text, []console.Cell{ // a Builder does not fail
			{"", -5, name}, {"bytes", 10, fmt.Sprintf("%.0f", bytes)},
			{"bits a site", 0, fmt.Sprintf("%.6f", 8*bytes/float64(s.shape().Sites()))}, {"over ideal", 10, excess},
		}, name == "merw")
	}
	row("merw", float64(s.Bytes))
	if s.IdealBytes != nil {
		row("ideal", *s.IdealBytes)
	}
	row("PNG", float64(s.PNGBytes))
	row("gzip", float64(s.GzipBytes))
	if s.IdealBytes == nil {
		text.WriteString("\nThere is no ideal length, since the model gives this field probability 0.\n")
	}
	return text.String()
}
