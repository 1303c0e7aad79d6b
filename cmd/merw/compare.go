package main

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw/bench/internal/compare"
	"github.com/merw-bench/merw/bench/internal/report/dataset"
)

func newCompareCommand() *cobra.Command {
	var sides [2]compare.Side
	var limit float64
	var asJSON bool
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
		RunE: func(cmd *cobra.Command, paths []string) (err error) {
			warn := warner(cmd)
			for i := range sides {
				if sides[i].Records, err = dataset.Load(paths[i:i+1], warn); err != nil {
					return err
				}
			}
			comparison, err := compare.Sides(sides[0], sides[1])
			if err != nil {
				return err
			}
			stdout := bufio.NewWriter(cmd.OutOrStdout())
			if asJSON {
				err = json.NewEncoder(stdout).Encode(comparison)
			} else {
				err = comparison.WriteText(stdout)
			}
			if err = cmp.Or(err, stdout.Flush()); err != nil || !cmd.Flags().Changed("fail-over") {
				return err
			}
			return comparison.Gate(limit, warn)
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	addFlag(cmd, &limit, compareParseLimit, "fail-over", "percent", "fail on a significant slowdown of more than this, such as 10%")
	for i, name := range []string{"old", "new"} {
		flags.StringVar(&sides[i].Backend, name+"-backend", "", "`name` of the "+name+" backend, such as purego or simd/avx2")
		flags.StringVar(&sides[i].Machine, name+"-machine", "", "`label` of the "+name+" machine")
		flags.StringVar(&sides[i].Run, name+"-run", "", "`id` of the "+name+" run (default the latest of each case)")
	}
	flags.BoolVar(&asJSON, "json", false, "print one JSON object")
	return cmd
}

// compareParseLimit wants the percent sign, since 0.1 could mean either 10% or 0.1%.
func compareParseLimit(text string) (float64, error) {
	number, hasSign := strings.CutSuffix(text, "%")
	percent, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if !hasSign || err != nil || !(percent >= 0) || math.IsInf(percent, 0) {
		return 0, errors.New("use a percentage from 0%, with its sign, such as 10%")
	}
	return percent / 100, nil
}
