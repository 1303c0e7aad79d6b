package main

import (
	"github.com/spf13/cobra"

	"github.com/merw-bench/merw/bench"
)

func newReportCommand() *cobra.Command {
	var settings bench.ReportSettings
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
			settings.Paths, settings.Log = paths, cmd.ErrOrStderr()
			return bench.Report(settings, cmd.OutOrStdout())
		},
	}
	cmd.Flags().StringVar(&settings.Dir, "out", "", "`folder` to write to (default stdout, for a single format)")
	addChoices(cmd, &settings.Formats, "format", "what to write (default all but benchfmt)", bench.Formats()...)
	return cmd
}
