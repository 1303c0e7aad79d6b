package main

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/solve/scaling"
	"github.com/merw-bench/merw/internal/sys/console"
)

func newExtrapolateCommand() *cobra.Command {
	f := &scalingFlags{}
	cmd := &cobra.Command{
		Use:   "extrapolate --width A-B [--j J]",
		Short: "Take ln Z, energy and entropy to infinite width, with error estimates",
		Long: `Solve cylinders of several widths and take them to infinite width. The data decide whether the
point is critical, in which case the central charge is given too. Just off a critical point the
widths are too small: the verdict is then "cannot tell", with exit status 0. There
merw solve --width inf solves the plane itself.`,
		Example: `  merw extrapolate --width 12-24 --j critical
  merw extrapolate --width 10-20 --j critical --levels 9
  merw extrapolate --width 8-20 --j 0.3:0.6:0.05 --json
  merw extrapolate --model hard-squares --width 12-24`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return runExtrapolate(cmd, f) },
	}
	f.add(cmd, "five or more evenly spaced widths: 12-24 or 12-24:2", "5e-15")
	addFlag(cmd, &f.options.Levels, parseCount, "levels", "count", "at a critical point, also the scaling dimensions of so many levels")
	cmd.Flags().Lookup("depth").Hidden = true
	cobra.CheckErr(cmd.MarkFlagRequired("width"))
	return cmd
}

func runExtrapolate(cmd *cobra.Command, f *scalingFlags) error {
	requests, err := f.model.models()
	if err != nil {
		return err
	}
	bar, points := console.NewProgress(os.Stderr, -1), len(requests)/len(f.model.widths)
	for point := range points {
		var models []merw.Model
		for i := point; i < len(requests); i += points {
			models = append(models, requests[i].model)
		}
		limit, err := f.solver(bar).Extrapolate(cmd.Context(), models)
		bar.Clear()
		if err != nil {
			return err
		}
		if limit.Verdict == scaling.CannotTell {
			limit.Reason = pointToPlane(limit.Reason, requests[point], "solves the plane itself")
		}
		parts := []any{limit}
		if limit.Verdict == scaling.Critical && limit.CentralCharge == nil && f.json {
			fmt.Fprintln(cmd.ErrOrStderr(), "merw:", limit.Reason)
			parts = append(parts, map[string]any{"central_charge": nil, "central_charge_error": nil})
		}
		if f.options.Levels > 0 && limit.Levels == nil {
			parts = append(parts, map[string]any{"levels": nil})
		}
		if r := requests[point].without("width"); f.json {
			err = writeScalingJSON(cmd.OutOrStdout(), r, parts...)
		} else {
			err = writeExtrapolation(cmd.OutOrStdout(), r, limit, points == 1)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// writeExtrapolation shows the cylinders too for a result that stands alone.
func writeExtrapolation(w io.Writer, r request, l *scaling.Limit, alone bool) error {
	var text strings.Builder
	fmt.Fprintln(&text, r)
	if alone {
		fmt.Fprintf(&text, "\n%5s  %18s  %18s\n", "width", "ln Z per site", "energy")
		for _, c := range l.Cylinders {
			note := ""
			if !slices.Contains(l.WidthsUsed, c.Width) {
				note = "  not used"
			}
			fmt.Fprintf(&text, "%5d  %18.14f  %18.14f%s\n", c.Width, c.LogZ, c.Energy, note)
		}
		text.WriteString("\n")
	}
	fmt.Fprintf(&text, "%-15s %s\n", "verdict", l.Verdict)
	line := func(name string, value, margin *float64) {
		if value != nil {
			fmt.Fprintf(&text, "%-14s %17.14f ± %.1e\n", name, *value, *margin)
		}
	}
	line("ln Z per site", l.LogZ, l.LogZError)
	line("energy", l.Energy, l.EnergyError)
	line("entropy (bits)", l.Entropy, l.EntropyError)
	line("central charge", l.CentralCharge, l.CentralChargeError)
	if l.Levels != nil {
		fmt.Fprintf(&text, "\nlevel  %-24s  sector at width %d\n", "scaling dimension", slices.Max(l.WidthsUsed))
	}
	for i, level := range l.Levels {
		dimension := string(scaling.CannotTell)
		if level.Value != nil {
			dimension = fmt.Sprintf("%.12f ± %.1e", *level.Value, *level.Error)
		}
		fmt.Fprintln(&text, strings.TrimRight(fmt.Sprintf("%5d  %-24s  %v", i, dimension, level.Sector), " "))
	}
	if l.Reason != "" {
		fmt.Fprintln(&text, l.Reason)
	}
	if !alone {
		text.WriteString("\n")
	}
	_, err := io.WriteString(w, text.String())
	return err
}
