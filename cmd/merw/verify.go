package main

import (
	"cmp"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/conformance"
	"github.com/merw-bench/merw/internal/check/verify"
	"github.com/merw-bench/merw/internal/sys/console"
	"github.com/merw-bench/merw/internal/sys/machine"
)

func newVerifyCommand() *cobra.Command {
	var names []string
	var config backends.Config
	widths := []int{2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 19, 21, 24}
	cmd := &cobra.Command{
		Use:   "verify",
		Short: "Check that the backends compute correctly on this hardware",
		Long: `Check every operation of each backend against plain loops and closed forms, in both precisions,
on small and large alphabets and with forbidden neighbours. Then check whole solves: the Ising model
against Kaufman's solution, and hard squares and the Potts model against plain loops.

A width stands for vectors of up to 2^width entries. Run this first on a new machine or GPU.`,
		Example: "  merw verify\n  merw verify --backend cuda --width 2-16,24,30\n  mpirun -np 4 merw verify --backend mpi",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			config.Threads = cmp.Or(config.Threads, machine.Threads())
			targets, err := verifyTargets(cmd, names, config, widths)
			if err != nil {
				return err
			}
			return runChecks(cmd, targets)
		},
	}
	addChoices(cmd, &names, "backend", "backends to check (default all that run here)", backends.Names(nil)...)
	addFlag(cmd, &widths, parseWidths, "width", "widths", "widths to check (default 2-16,19,21,24)")
	addChoice(cmd, &config.ISA, "isa", "check only this instruction set, where there is a choice", isaNames...)
	addDevice(cmd, &config.Device)
	addThreads(cmd, &config.Threads)
	return cmd
}

type verifyTarget struct {
	name    string
	checks  []conformance.Case
	release func() // nil unless it holds a device
}

func verifyTargets(cmd *cobra.Command, names []string, config backends.Config, widths []int) (targets []verifyTarget, err error) {
	asked := len(names) > 0
	if !asked {
		names = backends.Names(nil)
	}
	for _, name := range names {
		backend, err := backends.Find(name)
		if err != nil {
			return nil, err
		}
		traits := backend.Traits()
		isas := traits.ISAs
		if config.ISA != "" && (len(isas) > 0 || len(supportedISAs()) == 0) { // if no backend has any, one must refuse it
			isas = []string{config.ISA}
		} else if len(isas) == 0 {
			isas = []string{""}
		}
		for _, isa := range isas {
			own := config
			own.ISA = isa
			plan, err := backend.Plan(backends.Request{Config: own})
			if err != nil && !asked && isa == "" {
				fmt.Fprintln(cmd.ErrOrStderr(), "skipped:", err)
				continue
			}
			if plan.Ranks == 1 {
				fmt.Fprintf(cmd.ErrOrStderr(), "backend %s has %s\n", name, oneRank)
			}
			if err == nil && plan.FreeDeviceBytes == 0 {
				own.Device = 0
			}
			checks, err := verify.Checks(cmd.Context(), backend, own, widths)
			if err != nil {
				return nil, err
			}
			variant := plan.Variant
			if plan.Float32Only {
				variant += ", which has only f32"
			}
			if plan.Ranks > 0 {
				variant += ", " + plural(plan.Ranks, "rank")
			}
			targets = append(targets, verifyTarget{fmt.Sprintf("%s (%s)", traits.Name, variant), checks, traits.Release})
		}
	}
	return targets, nil
}

func runChecks(cmd *cobra.Command, targets []verifyTarget) error {
	failures := 0
	for _, target := range targets {
		bar, passed := console.NewProgress(os.Stderr, len(target.checks)), 0
		for i, check := range target.checks {
			bar.Show(i, target.name+" "+check.Name)
			err := check.Run()
			if err != nil || cmd.Context().Err() != nil {
				bar.Clear()
			}
			switch {
			case cmd.Context().Err() != nil:
				return cmd.Context().Err()
			case err != nil:
				failures++
				fmt.Fprintf(cmd.OutOrStdout(), "FAIL %s %s: %v\n", target.name, check.Name, err)
			default:
				passed++
			}
		}
		if bar.Clear(); target.release != nil { // the next backend may need the same GPU to itself
			target.release()
		}
		fmt.Fprintf(cmd.OutOrStdout(), "%s: %d of %d checks passed\n", target.name, passed, len(target.checks))
	}
	if failures > 0 {
		return fmt.Errorf("%s failed: do not trust those backends on this machine, and please report it", plural(failures, "check"))
	}
	return nil
}
