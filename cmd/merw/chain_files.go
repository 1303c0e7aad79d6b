package main

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw/internal/model/chain"
	"github.com/merw-bench/merw/internal/sys/atomicfile"
	"github.com/merw-bench/merw/internal/sys/chart"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// samplesPath is empty if there are no samples.
func (f *chainFlags) samplesPath() string {
	if f.samples == 0 {
		return ""
	}
	return cmp.Or(f.out, "-")
}

func (f *chainFlags) fileTakesStdout() bool { return f.csv == "-" || f.samplesPath() == "-" }

func (f *chainFlags) heatMaps() chart.HeatMaps {
	return chart.HeatMaps{Rows: len(f.h), Columns: len(f.j), Points: f.points, Quantity: "probability"}
}

// checkFiles refuses what would fail after the work, and flags that would do nothing.
func (f *chainFlags) checkFiles(cmd *cobra.Command) error {
	switch {
	case f.csv == "-" && f.json:
		return refusal.Errorf("--csv - and --json both need stdout: give --csv a file name")
	case f.samplesPath() == "-" && (f.json || f.csv == "-"):
		return refusal.Errorf("the samples need stdout to themselves: give --out a file name")
	case f.samples == 0 && (f.out != "" || cmd.Flags().Changed("seed")):
		return refusal.Errorf("--seed and --out belong to the samples: add --samples with their number")
	case f.conditional && f.csv == "" && f.plot == "":
		return refusal.Errorf("--conditional changes what --csv and --plot show: add one of them")
	}
	if f.plot != "" {
		if _, err := chart.FormatOf(f.plot); err != nil {
			return err
		}
		if err := f.heatMaps().Check(); err != nil {
			return err
		}
	}
	flagOf := map[string]string{}
	for _, file := range [][2]string{{"--csv", f.csv}, {"--plot", f.plot}, {"--out", f.out}} {
		flag, path := file[0], file[1]
		if path == "" || path == "-" {
			continue
		}
		whole, _ := filepath.Abs(path)
		if other, taken := flagOf[whole]; taken && !atomicfile.IsStream(path) {
			return refusal.Errorf("%s is named for both %s and %s: use two files", path, other, flag)
		}
		flagOf[whole] = flag
		if err := atomicfile.CheckWritable(path); err != nil {
			return err
		}
	}
	return nil
}

func (f *chainFlags) writeFiles(cmd *cobra.Command, solutions []*chain.Solution) error {
	if f.samples > 0 && !cmd.Flags().Changed("seed") {
		fmt.Fprintln(cmd.ErrOrStderr(), "seed", f.seed)
	}
	for _, file := range []struct {
		path  string
		write func(io.Writer) error
	}{
		{f.csv, func(w io.Writer) error { return chain.WriteTables(cmd.Context(), w, solutions, f.conditional) }},
		{f.plot, func(w io.Writer) error { return f.draw(w, solutions) }},
		{f.samplesPath(), func(w io.Writer) error { return chain.WriteSamples(cmd.Context(), w, solutions, f.samples, f.seed) }},
	} {
		var err error
		if file.path == "-" {
			err = file.write(cmd.OutOrStdout())
		} else if file.path != "" {
			err = atomicfile.Write(file.path, file.write)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (f *chainFlags) draw(w io.Writer, solutions []*chain.Solution) error {
	maps, table := f.heatMaps(), chain.Table(chain.Joint)
	if f.conditional {
		maps.Quantity, table = "conditional density", chain.Conditional
	}
	var panels []chart.AnglePanel
	for _, s := range solutions {
		rows, err := table.Rows(s)
		if err != nil {
			return err
		}
		panels = append(panels, chart.AnglePanel{Title: fmt.Sprintf("J = %g, h = %g", s.J, s.H), Density: func(a, b int) float64 { return rows[a][b] }})
	}
	format, _ := chart.FormatOf(f.plot) // checkFiles has accepted it
	picture, err := maps.Draw(format, panels)
	if err == nil {
		_, err = w.Write(picture)
	}
	return err
}
