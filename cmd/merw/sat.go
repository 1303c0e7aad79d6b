package main

import (
	"cmp"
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
draw one of them. An unsatisfiable formula is an answer, with exit status 0. It reads XOR clauses,
gzip, and the projections (c p show, c ind) and weights (c p weight) of the model counting competition.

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
	formula, warnings, err := sat.Read(path)
	if err != nil {
		return err
	}
	for _, warning := range warnings {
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
	list := func(numbers []int) string { return strings.Trim(fmt.Sprint(numbers), "[]") }
	text := fmt.Sprintf("formula     variables %d, clauses %d\n", r.Variables, r.Clauses)
	if r.Projection != nil {
		text += "projection  " + cmp.Or(list(r.Projection), "no variable") + "\n"
	}
	if text += fmt.Sprint("models      ", r.Models); !r.Satisfiable {
		text += ": the formula is unsatisfiable"
	}
	if r.Weighted != nil {
		text += fmt.Sprintf("\nweight      %.14g ± %.1e", r.Weight, r.Error)
	}
	if r.Satisfiable {
		text += "\nassignment  " + list(r.Assignment) + "\n"
	}
	_, err := fmt.Fprintln(w, text)
	for i := 0; i < len(r.TrueIn) && err == nil; i++ {
		variable := i + 1
		if r.Projection != nil {
			variable = r.Projection[i]
		}
		cells := []console.Cell{
			{"variable", 0, fmt.Sprint(variable)}, {"true in", 11, fmt.Sprint(r.TrueIn[i])}, {"marginal", 0, fmt.Sprintf("%.6f", r.Marginals[i])},
		}
		if r.Weighted != nil && r.Weighted.Marginals != nil {
			cells = append(cells, console.Cell{"weighted", 9, fmt.Sprintf("%.6f", r.Weighted.Marginals[i])})
		}
		err = console.WriteRow(w, cells, i == 0)
	}
	return err
}
