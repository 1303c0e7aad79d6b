package main

import (
	"bufio"
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw/bench/internal/report"
	"github.com/merw-bench/merw/bench/internal/report/dataset"
	"github.com/merw-bench/merw/bench/internal/report/plain"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

func newReportCommand() *cobra.Command {
	var dir string
	var names []string
	cmd := &cobra.Command{
		Use:   "report PATH...",
		Short: "Turn records into tables and plots",
		Long: `Turn the records of any number of machines into Markdown, CSV, LaTeX and one self-contained
index.html. A PATH is a record file, or a folder that is searched for .jsonl files.`,
		Example: `  merw report results/local --out report
  merw report laptop.jsonl cluster/ --out paper/tables --format latex
  merw report run.jsonl --format benchfmt | benchstat -col /backend -`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			formats, err := report.ChooseFormats(names)
			if err != nil {
				return err
			}
			if dir == "" && len(formats) > 1 {
				return refusal.Errorf("%d formats cannot share stdout: give --out DIR, or one --format", len(formats))
			}
			warn := warner(cmd)
			records, err := dataset.Load(paths, warn)
			if err != nil {
				return err
			}
			data := dataset.New(records)
			if len(data.Invalid) > 0 {
				warn(plain.Count(len(data.Invalid), "invalid row") + " left out of the rankings and plots")
			}
			stdout := bufio.NewWriter(cmd.OutOrStdout())
			if dir == "" {
				return cmp.Or(formats[0].Stream(stdout, data), stdout.Flush())
			}
			written, err := report.WriteFolder(dir, data, formats)
			for _, path := range written {
				fmt.Fprintln(stdout, path)
			}
			return cmp.Or(err, stdout.Flush())
		},
	}
	cmd.Flags().StringVar(&dir, "out", "", "`folder` to write to (default stdout, for a single format)")
	addChoices(cmd, &names, "format", "what to write (default all but benchfmt)", report.FormatNames()...)
	return cmd
}
