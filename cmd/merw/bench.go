package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/bench"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

func newBenchCommand() *cobra.Command {
	var settings bench.Settings
	cmd := &cobra.Command{
		Use:   "bench",
		Short: "Time the backends, validate every result, and save the records",
		Long: `Time the backends in turns and check each timed result against a closed form. A result that
fails gets no score and makes the exit status 1. Records are saved as they finish, and the same
command resumes an interrupted run.`,
		Example: `  merw bench
  merw bench --preset full --label "my workstation"
  merw bench --suite matvec --width 20-26:2 --backend simd,purego --json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if settings.Executable, err = os.Executable(); err != nil {
				return err
			}
			if settings.Dir == "" {
				return refusal.Errorf("--out is empty: name a folder, such as %s", bench.DefaultDir)
			}
			settings.Log = cmd.ErrOrStderr()
			return bench.Run(cmd.Context(), settings, cmd.OutOrStdout())
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	addChoice(cmd, &settings.Preset, "preset", "default suites, widths and samples", "quick", "full")
	addChoices(cmd, &settings.Suites, "suite", "what to measure", bench.Suites()...)
	addFlag(cmd, &settings.Widths, parseWidths, "width", "widths", "20, 10-26, 10-26:2 or a list (default from the preset)")
	addChoices(cmd, &settings.Models, "model", "models of the solve and widest suites", bench.Models()...)
	addChoices(cmd, &settings.Backends, "backend", "backends to time (default all that run here)", backends.Names(nil)...)
	addChoices(cmd, &settings.ISAs, "isa", "instruction sets, for a backend that has a choice", isaNames...)
	addDevice(cmd, &settings.Device)
	addChoice(cmd, &settings.Precision, "precision", "number type of the vectors", precisionNames...)
	addReduction(cmd, &settings.Reduction, "symmetries that shorten the vectors of whole jobs")
	addThreads(cmd, &settings.Threads)
	addMaxMemory(cmd, &settings.MaxMemory)
	addFlag(cmd, &settings.Samples, parseCount, "samples", "count", "timings of each case (default from the preset)")
	flags.StringVar(&settings.Label, "label", "", "`name` of this machine in the records (default from its CPU)")
	flags.StringVar(&settings.Dir, "out", bench.DefaultDir, "`folder` for the records")
	flags.BoolVar(&settings.Fresh, "fresh", false, "start over, even if a run with these settings was interrupted")
	flags.StringArrayVar(&settings.PeerRunner, "peer-runner", nil, "a `word` of the command that runs the peers; make peers sets it")
	flags.BoolVar(&settings.JSON, "json", false, "print the records, one to a line")
	return cmd
}
