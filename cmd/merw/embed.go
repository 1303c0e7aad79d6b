package main

import (
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw/internal/coding/coder"
	"github.com/merw-bench/merw/internal/coding/field"
)

func newEmbedCommand() *cobra.Command {
	j, columns := &codingJob{}, 0
	cmd := j.attach(&cobra.Command{
		Use:   "embed DATA --out FIELD",
		Short: "Store any bytes in a field that a model allows",
		Long: `Store a file, or stdin for -, in a field. Without --model-in that is a field of hard squares, in
which no two black sites share a side, at close to their capacity of 0.58789 bits a site.
The data is not encrypted.`,
		Example: `  merw embed letter.txt --out field.png
  merw embed letter.txt --model-in potts.json --columns 640 --out field.npy`,
	}, fieldOutUsage, func(cmd *cobra.Command) error { return j.embed(cmd, columns) })
	addFlag(cmd, &columns, parseCount, "columns", "count", "width of the field (default about as many as its rows)")
	return cmd
}

func (j *codingJob) embed(cmd *cobra.Command, columns int) error {
	ctx := cmd.Context()
	// The rows are not known yet, and the format does not depend on them.
	out, shape := field.Output{Path: j.out, Values: j.values}, field.Shape{Width: max(columns, 1), Height: 1, States: j.model.Symbols()}
	if j.model.Volume() {
		shape.Depth = 1
	}
	if err := out.Check(shape); err != nil {
		return err
	}
	data, err := j.readData(cmd)
	if err != nil {
		return j.refuse(ctx, err)
	}
	f, err := j.coder.Embed(ctx, data, columns)
	if err != nil {
		return j.refuse(ctx, err)
	}
	if err := out.Write(f.Shape, field.Until(ctx, f.Rows)); err != nil {
		return err
	}
	return j.print(cmd.OutOrStdout(), j.summary(f.Shape, len(data)))
}

// readData looks at the size of a file first. With a stream it stops a byte past the limit, or on Ctrl-C while a terminal or a pipe keeps it waiting.
func (j *codingJob) readData(cmd *cobra.Command) ([]byte, error) {
	source := cmd.InOrStdin()
	if j.in != "-" {
		file, err := os.Open(j.in)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		source = file
	}
	if file, ok := source.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() && info.Size() > coder.MaxData {
			return nil, coder.ErrTooMuch
		}
	}
	var data []byte
	done := make(chan error, 1)
	go func() {
		var err error
		data, err = io.ReadAll(io.LimitReader(source, coder.MaxData+1))
		done <- err
	}()
	select {
	case err := <-done:
		return data, err
	case <-cmd.Context().Done():
		return nil, cmd.Context().Err()
	}
}
