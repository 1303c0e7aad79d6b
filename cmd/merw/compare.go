package main

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw/bench"
)

func newCompareCommand() *cobra.Command {
	var settings bench.CompareSettings
	cmd := &cobra.Command{
		Use:   "compare OLD NEW",
		Short: "Compare two runs, machines or backends, and tell a difference from noise",
		Long: `Compare the times of equal cases by the Mann-Whitney U test. OLD and NEW are record files or
folders. With --fail-over the exit status is 1 if a case is significantly slower by more than
that, if a new result is invalid, or if no case has enough samples.`,
		Example: `  merw compare before.jsonl after.jsonl --fail-over 10%
  merw compare run.jsonl run.jsonl --old-backend purego --new-backend simd
  merw compare results results --old-machine laptop --new-machine server`,
		Args: cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, paths []string) error {
			settings.Old.Path, settings.New.Path, settings.Log = paths[0], paths[1], cmd.ErrOrStderr()
			return bench.Compare(settings, cmd.OutOrStdout())
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	addFlag(cmd, &settings.FailOver, parsePercent, "fail-over", "percent", "fail on a significant slowdown of more than this, such as 10%")
	for i, side := range []*bench.Side{&settings.Old, &settings.New} {
		name := []string{"old", "new"}[i]
		flags.StringVar(&side.Backend, name+"-backend", "", "`name` of the "+name+" backend, such as purego or simd/avx2")
		flags.StringVar(&side.Machine, name+"-machine", "", "`label` of the "+name+" machine")
		flags.StringVar(&side.Run, name+"-run", "", "`id` of the "+name+" run (default the latest of each case)")
	}
	flags.BoolVar(&settings.JSON, "json", false, "print one JSON object")
	return cmd
}

// parsePercent wants the percent sign, since 0.1 could mean either 10% or 0.1%.
func parsePercent(text string) (*float64, error) {
	number, hasSign := strings.CutSuffix(text, "%")
	percent, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if !hasSign || err != nil || !(percent >= 0) || math.IsInf(percent, 0) {
		return nil, errors.New("use a percentage from 0%, with its sign, such as 10%")
	}
	return new(percent / 100), nil
}
