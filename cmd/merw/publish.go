package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw/bench/internal/publish"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

func newPublishCommand() *cobra.Command {
	var folder publish.Folder
	var check, tablesOnly bool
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
			folder.Note = func(text string) { fmt.Fprintln(cmd.OutOrStdout(), text) }
			folder.Warn = warner(cmd)
			switch {
			case folder.Dir == "":
				return refusal.Errorf("--to is empty: name a folder, such as results")
			case len(paths) > 0 && (check || tablesOnly):
				return refusal.Errorf("--check and --tables-only read only what is published: leave out %s", paths[0])
			case check:
				return folder.Check()
			case tablesOnly:
				return folder.Regenerate()
			case len(paths) > 0:
				return folder.Publish(paths)
			}
			return folder.PublishLatest()
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&folder.Local, "from", "results/local", "`folder` of the local runs")
	flags.StringVar(&folder.Dir, "to", "results", "`folder` of the published results")
	flags.BoolVar(&tablesOnly, "tables-only", false, "take no run, and only regenerate")
	flags.BoolVar(&check, "check", false, "write nothing, and fail if a generated file differs from what the records give")
	return cmd
}
