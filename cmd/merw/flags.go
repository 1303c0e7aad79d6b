package main

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/merw-bench/merw"
)

// maxRows bounds the values of a range, and the rows of a table.
const maxRows = 100_000

// parsed is a flag whose text goes through a function.
type parsed[T any] struct {
	target     *T
	parse      func(string) (T, error)
	text, kind string
}

func (p *parsed[T]) String() string { return p.text }
func (p *parsed[T]) Type() string   { return p.kind }

func (p *parsed[T]) Set(text string) (err error) {
	p.text = text
	*p.target, err = p.parse(strings.ToLower(strings.TrimSpace(text)))
	return err
}

func addFlag[T any](cmd *cobra.Command, target *T, parse func(string) (T, error), name, kind, usage string) {
	cmd.Flags().Var(&parsed[T]{target: target, parse: parse, kind: kind}, name, usage)
}

// addChoice is a flag that names something, in any letter case. What it names is checked where it is used.
func addChoice(cmd *cobra.Command, target *string, name, usage string, choices ...string) {
	addFlag(cmd, target, func(text string) (string, error) { return text, nil }, name, "name", usage+": "+strings.Join(choices, ", "))
	complete(cmd, name, choices)
}

// addChoices is addChoice for a list.
func addChoices(cmd *cobra.Command, target *[]string, name, usage string, choices ...string) {
	addFlag(cmd, target, func(text string) ([]string, error) { return append(*target, splitList(text)...), nil },
		name, "names", usage+": "+strings.Join(choices, ", "))
	complete(cmd, name, choices)
}

func complete(cmd *cobra.Command, name string, choices []string) {
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)))
}

var (
	isaNames       = []string{"avx512", "avx2", "neon"}
	precisionNames = []string{"f64", "f32"}
)

func addReduction(cmd *cobra.Command, target *string, usage string) {
	addChoice(cmd, target, "reduction", usage, "auto", "none", "flip", "sublattice")
}

func addThreads(cmd *cobra.Command, target *int) {
	addFlag(cmd, target, parseCount, "threads", "count", "threads to use (default all that the process may use)")
}

func addDevice(cmd *cobra.Command, target *int) {
	cmd.Flags().IntVar(target, "device", 0, "number of the GPU for the cuda backend")
}

func addMaxMemory(cmd *cobra.Command, target *int64) {
	addFlag(cmd, target, parseSize, "max-memory", "size", "memory to stay within, such as 8GiB (default what is free)")
}

func splitList(text string) []string {
	items := strings.Split(text, ",")
	for i := range items {
		items[i] = strings.TrimSpace(items[i])
	}
	return items
}

// wholeFrom parses a whole number that is no smaller than least.
func wholeFrom(least int) func(string) (int, error) {
	return func(text string) (int, error) {
		number, err := strconv.Atoi(text)
		if err != nil || number < least {
			return 0, fmt.Errorf("use a whole number from %d", least)
		}
		return number, nil
	}
}

var parseCount = wholeFrom(1)

func parseSeed(text string) (uint64, error) {
	seed, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return 0, errors.New("use a whole number from 0 to 2^64 - 1")
	}
	return seed, nil
}

func parseSites(text string) (*int, error) {
	sites, err := strconv.Atoi(text)
	if err != nil {
		return nil, errors.New("use a whole number of sites")
	}
	return &sites, nil
}

func parseTolerance(text string) (float64, error) {
	tolerance, err := strconv.ParseFloat(text, 64)
	if err != nil || !(tolerance > 0) {
		return 0, errors.New("use a number above 0 and below 1")
	}
	return tolerance, nil
}

func parseSize(text string) (int64, error) {
	size, err := humanize.ParseBytes(text)
	if err != nil || size < 1 || size > math.MaxInt64 || strings.Contains(text, ",") {
		return 0, errors.New("use a positive size such as 512MiB or 2.5GiB")
	}
	return int64(size), nil
}

// parseWidths reads a list of widths and ranges: 20, 8-20, 8-20:2, or several with commas.
func parseWidths(text string) (widths []int, err error) {
	const maxSpan = 1000
	for _, item := range splitList(text) {
		if width, err := strconv.Atoi(item); err == nil && width != merw.Infinite {
			widths = append(widths, width)
			continue
		}
		span, stepText, hasStep := strings.Cut(item, ":")
		if !hasStep {
			stepText = "1"
		}
		fromText, toText, _ := strings.Cut(span, "-")
		from, errFrom := strconv.Atoi(fromText)
		to, errTo := strconv.Atoi(toText)
		step, errStep := parseCount(stepText)
		if errors.Join(errFrom, errTo, errStep) != nil || to < from || to > maxSpan || step > maxSpan {
			return nil, errors.New("use a width such as 20, a rising range such as 8-20 or 8-20:2, or a list of those")
		}
		for width := from; width <= to; width += step {
			widths = append(widths, width)
		}
	}
	slices.Sort(widths)
	return slices.Compact(widths), nil
}

// parseWidthsOrPlane is parseWidths with the word "inf".
func parseWidthsOrPlane(text string) (widths []int, err error) {
	items := splitList(text)
	finite := slices.DeleteFunc(slices.Clone(items), func(item string) bool { return item == infinite || item == "infinity" })
	if len(finite) > 0 {
		if widths, err = parseWidths(strings.Join(finite, ",")); err != nil {
			return nil, fmt.Errorf("%w, or the word inf", err)
		}
	}
	if len(finite) < len(items) {
		widths = append(widths, merw.Infinite)
	}
	return widths, nil
}

// infinite is the width of the plane in flags and output.
const infinite = "inf"

// widthSetting is a width as it is shown.
func widthSetting(width int) setting {
	if width == merw.Infinite {
		return setting{"width", infinite}
	}
	return setting{"width", width}
}

// value is a number, or the critical coupling, which depends on β.
type value struct {
	number   float64
	critical bool
}

// parseCouplings is parseNumbers with the word "critical".
func parseCouplings(text string) (values []value, err error) {
	for _, item := range splitList(text) {
		if item == "critical" {
			values = append(values, value{critical: true})
			continue
		}
		numbers, err := parseNumbers(item)
		if err != nil {
			return nil, fmt.Errorf("%w, or the word critical", err)
		}
		for _, number := range numbers {
			values = append(values, value{number: number})
		}
	}
	return values, nil
}

// parseNumbers reads a list of numbers and ranges FROM:TO:STEP. Steps are added as exact decimals,
// so 0.1:1:0.05 holds 0.15 and ends at 1.
func parseNumbers(text string) (numbers []float64, err error) {
	errSyntax := errors.New("use a finite number, a range such as 0.1:1:0.05, or a list of those")
	for _, item := range splitList(text) {
		var parts []*big.Rat
		for part := range strings.SplitSeq(item, ":") {
			number, err := strconv.ParseFloat(part, 64)
			exact, finite := new(big.Rat).SetString(strconv.FormatFloat(number, 'g', -1, 64))
			if err != nil || !finite {
				return nil, errSyntax
			}
			parts = append(parts, exact)
		}
		if len(parts) == 1 {
			parts = append(parts, parts[0], big.NewRat(1, 1))
		}
		if len(parts) != 3 || parts[2].Sign() == 0 || parts[0].Cmp(parts[1]) == parts[2].Sign() {
			return nil, errSyntax
		}
		for at := new(big.Rat).Set(parts[0]); at.Cmp(parts[1]) != parts[2].Sign(); at.Add(at, parts[2]) {
			if len(numbers) == maxRows {
				return nil, fmt.Errorf("use at most %d values", maxRows)
			}
			number, _ := at.Float64()
			numbers = append(numbers, number)
		}
	}
	return numbers, nil
}
