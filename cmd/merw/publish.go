package main

import (
	"github.com/spf13/cobra"

	"github.com/merw-bench/merw/bench"
)

func newPublishCommand() *cobra.Command {
	var settings bench.PublishSettings
	cmd := &cobra.Command{
		Use:   "publish [FILE...]",
		Short: "Take a run into results/ and regenerate the published tables",
		Long: `Take the latest finished, valid local run, or the named files, into a folder for its machine,
replacing just the suites that it holds. Then regenerate README.md and the plots from all published
machines, and the headline in the README.md of the folder above.`,
		Example: `  merw publish
  merw publish from-the-cluster.jsonl
  merw publish --check`,
		RunE: func(cmd *cobra.Command, paths []string) error {
			settings.Paths, settings.Log = paths, cmd.ErrOrStderr()
			return bench.Publish(settings, cmd.OutOrStdout())
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&settings.From, "from", bench.DefaultDir, "`folder` of the local runs")
	flags.StringVar(&settings.To, "to", "results", "`folder` of the published results")
	flags.BoolVar(&settings.TablesOnly, "tables-only", false, "take no run, and only regenerate")
	flags.BoolVar(&settings.Check, "check", false, "write nothing, and fail if a generated file differs from what the records give")
	return cmd
}
