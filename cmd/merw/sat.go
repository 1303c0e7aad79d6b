package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw/internal/circuit/sat"
	"github.com/merw-bench/merw/internal/sys/console"
)

type satFlags struct {
	options sat.Options
	json    bool
}

func newSATCommand() *cobra.Command {
	f := &satFlags{}
	cmd := &cobra.Command{
		Use:   "sat FILE.cnf",
		Short: "Count the assignments that satisfy a DIMACS formula",
		Long: fmt.Sprintf(`Count the assignments that satisfy a formula in DIMACS CNF, give each variable's marginal, and
draw one of them. An unsatisfiable formula is an answer, with exit status 0.

This simulates the paper's circuit by weighing all 2^n assignments, for up to %d variables.
It is no rival to a SAT solver.`, sat.MaxVariables),
		Example: `  merw sat examples/3sat.cnf
  merw sat examples/3sat.cnf --seed 7 --json`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	addFlag(cmd, &f.options.Seed, parseSeed, "seed", "number", "seed that chooses the assignment (default 0)")
	addThreads(cmd, &f.options.Threads)
	addMaxMemory(cmd, &f.options.MaxMemory)
	flags.BoolVar(&f.json, "json", false, "print one JSON object")
	return cmd
}

func (f *satFlags) run(cmd *cobra.Command, path string) error {
	formula, warning, err := sat.Read(path)
	if err != nil {
		return err
	}
	if warning != "" {
		warner(cmd)(warning)
	}
	bar := console.NewProgress(os.Stderr, 100)
	f.options.Progress = func(fraction float64) { bar.Show(int(100*fraction), "weighing assignments") }
	result, err := sat.Count(cmd.Context(), formula, f.options)
	bar.Clear()
	if err != nil {
		return err
	}
	if f.json {
		return json.NewEncoder(cmd.OutOrStdout()).Encode(result)
	}
	return writeModels(cmd.OutOrStdout(), result)
}

func writeModels(w io.Writer, r sat.Result) error {
	text := fmt.Sprintf("formula     variables %d, clauses %d\nmodels      %d", r.Variables, r.Clauses, r.Models)
	if r.Satisfiable {
		text += "\nassignment  " + strings.Trim(fmt.Sprint(r.Assignment), "[]") + "\n"
	} else {
		text += ": the formula is unsatisfiable"
	}
	_, err := fmt.Fprintln(w, text)
	for i := 0; i < len(r.TrueIn) && err == nil; i++ {
		err = console.WriteRow(w, []console.Cell{
			{"variable", 0, fmt.Sprint(i + 1)}, {"true in", 11, fmt.Sprint(r.TrueIn[i])}, {"marginal", 0, fmt.Sprintf("%.6f", r.Marginals[i])},
		}, i == 0)
	}
	return err
}
