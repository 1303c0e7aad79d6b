package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/conformance"
	"github.com/merw-bench/merw/backends/registry"
	"github.com/merw-bench/merw/internal/check/verify"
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
then whole solves against Kaufman's solution. Run it first on a new machine or GPU.`,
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
	addChoices(cmd, &names, "backend", "backends to check (default all that run here)", registry.Names()...)
	addFlag(cmd, &widths, parseWidths, "width", "widths", "widths to check (default 2-16,19,21,24)")
	addChoice(cmd, &config.ISA, "isa", "check only this instruction set of simd", isaNames...)
	addDevice(cmd, &config.Device)
	addThreads(cmd, &config.Threads)
	return cmd
}

type verifyTarget struct {
	name   string
	checks []conformance.Case
}

func verifyTargets(cmd *cobra.Command, names []string, config backends.Config, widths []int) (targets []verifyTarget, err error) {
	asked := len(names) > 0
	if !asked {
		names = registry.Names()
	}
	for _, name := range names {
		backend, err := registry.Find(name)
		if err != nil {
			return nil, err
		}
		isas, simd := []string{""}, registry.SIMD()
		if backend.Name() == simd.Name() && config.ISA != "" {
			isas = []string{config.ISA}
		} else if backend.Name() == simd.Name() && len(simd.Supported()) > 0 {
			isas = simd.Supported()
		}
		for _, isa := range isas {
			own := config
			own.ISA = isa
			info, err := backend.Probe(own)
			if err != nil && !asked && isa == "" {
				fmt.Fprintln(cmd.ErrOrStderr(), "skipped:", err)
				continue
			}
			if info.Ranks == 1 {
				fmt.Fprintf(cmd.ErrOrStderr(), "backend %s has %s\n", name, oneRank)
			}
			if err == nil && !info.OnDevice {
				own.Device = 0
			}
			checks, err := verify.Checks(cmd.Context(), backend, own, widths)
			if err != nil {
				return nil, err
			}
			variant := info.Variant
			if info.Ranks > 0 {
				variant += ", " + plural(info.Ranks, "rank")
			}
			targets = append(targets, verifyTarget{fmt.Sprintf("%s (%s)", backend.Name(), variant), checks})
		}
	}
	return targets, nil
}

func runChecks(cmd *cobra.Command, targets []verifyTarget) error {
	failures := 0
	for _, target := range targets {
		bar, passed := newProgress(len(target.checks)), 0
		for i, check := range target.checks {
			bar.show(i, target.name+" "+check.Name)
			err := check.Run()
			if err != nil || cmd.Context().Err() != nil {
				bar.clear()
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
		bar.clear()
		fmt.Fprintf(cmd.OutOrStdout(), "%s: %d of %d checks passed\n", target.name, passed, len(target.checks))
	}
	if failures > 0 {
		return fmt.Errorf("%s failed: do not trust those backends on this machine, and please report it", plural(failures, "check"))
	}
	return nil
}
