package main

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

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
	keepCase   bool
}

func (p *parsed[T]) String() string { return p.text }
func (p *parsed[T]) Type() string   { return p.kind }

// Text pasted from a paper or a web page has other dashes for the minus sign.
var plainDashes = strings.NewReplacer("\u2212", "-", "\u2010", "-", "\u2011", "-", "\u2012", "-", "\u2013", "-", "\uff0d", "-")

func (p *parsed[T]) Set(text string) (err error) {
	p.text, text = text, plainDashes.Replace(strings.TrimSpace(text))
	if !p.keepCase {
		text = strings.ToLower(text)
	}
	*p.target, err = p.parse(text)
	return err
}

// doubts has, for a kind of flag, the warnings about a text that is valid but was probably meant otherwise.
var doubts = map[string]func(text string) []string{"values": doubtNumbers, "size": doubtSize}

func addFlag[T any](cmd *cobra.Command, target *T, parse func(string) (T, error), name, kind, usage string) {
	parseAndWarn := func(text string) (T, error) {
		result, err := parse(text)
		if doubt := doubts[kind]; doubt != nil && err == nil {
			warnOfFlag(cmd, "--"+name+" ", doubt(text))
		}
		return result, err
	}
	cmd.Flags().Var(&parsed[T]{target: target, parse: parseAndWarn, kind: kind}, name, usage)
}

func warnOfFlag(cmd *cobra.Command, prefix string, warnings []string) {
	for _, warning := range warnings {
		warner(cmd)(prefix + warning)
	}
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
	cmd.Flags().IntVar(target, "device", 0, "number of the GPU for the opencl and cuda backends")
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

// doubtSize notices a bare number that is too few bytes for any run. Batch systems count in larger units.
func doubtSize(text string) []string {
	const mostGiB = 512
	switch number, err := strconv.ParseFloat(text, 64); {
	case err != nil || number >= humanize.MiByte:
		return nil
	case number <= mostGiB:
		return []string{fmt.Sprintf("%s is read as bytes: did you mean %[1]sGiB?", text)}
	}
	return []string{fmt.Sprintf("%s is read as bytes: did you mean %[1]sMiB?", text)}
}

// addDuration is a flag for a time, whose default is the target's present value.
func addDuration(cmd *cobra.Command, target *time.Duration, name, usage string) {
	cmd.Flags().Var(&parsed[time.Duration]{target: target, parse: parseDuration, text: target.String(), kind: "duration"}, name, usage)
}

var (
	longTimeUnit = regexp.MustCompile(`\s*(?:(s)ec(?:ond)?s?|(m)in(?:ute)?s?|(h)(?:ou)?rs?)|\s+`)
	clockTime    = regexp.MustCompile(`^(\d+):(\d\d):(\d\d)$`)
)

func parseDuration(text string) (time.Duration, error) {
	duration, err := time.ParseDuration(text)
	if err == nil {
		return duration, nil
	}
	for _, meant := range []string{longTimeUnit.ReplaceAllString(text, "$1$2$3"), text + "s", clockTime.ReplaceAllString(text, "${1}h${2}m${3}s")} {
		if _, err := time.ParseDuration(meant); err == nil {
			return 0, fmt.Errorf("did you mean %s? The units are s, m and h", meant)
		}
	}
	return 0, errors.New("use a time such as 90s, 5m or 1h30m")
}

// parseWidths reads a list of widths and ranges: 20, 8-20, 8-20:2, or several with commas.
func parseWidths(text string) (widths []int, err error) {
	for _, item := range splitList(text) {
		some := widthRange(item)
		if some == nil {
			return nil, fmt.Errorf("%suse a width such as 20, a rising range such as 8-20 or 8-20:2, or a list of those", suggestWidths(item))
		}
		widths = append(widths, some...)
	}
	slices.Sort(widths)
	return slices.Compact(widths), nil
}

// widthRange is nil if the item is neither a width nor a range.
func widthRange(item string) (widths []int) {
	const maxSpan = 1000
	if width, err := strconv.Atoi(item); err == nil && width != merw.Infinite {
		return []int{width}
	}
	span, stepText, hasStep := strings.Cut(item, ":")
	if !hasStep {
		stepText = "1"
	}
	fromText, toText, _ := strings.Cut(span, "-")
	from, errFrom := strconv.Atoi(fromText)
	to, errTo := strconv.Atoi(toText)
	step, errStep := parseCount(stepText)
	if errors.Join(errFrom, errTo, errStep) != nil || to > maxSpan || step > maxSpan {
		return nil
	}
	for width := from; width <= to; width += step {
		widths = append(widths, width)
	}
	return widths
}

var looseWidths = regexp.MustCompile(`^(\d+) *(?:-|:|\.\.+|to) *(\d+)(?:[:-](\d+))?$`)

// suggestWidths respells a range that falls, or is written as in another language.
func suggestWidths(item string) string {
	match := looseWidths.FindStringSubmatch(item)
	if match == nil {
		return ""
	}
	number := func(i int) int { n, _ := strconv.Atoi(match[i]); return n }
	from, to, step := number(1), number(2), number(3)
	if step > max(from, to) { // MATLAB has the step in the middle
		to, step = step, to
	}
	meant := fmt.Sprintf("%d-%d", min(from, to), max(from, to))
	if step > 1 {
		meant += fmt.Sprint(":", step)
	}
	if widthRange(meant) == nil {
		return ""
	}
	return "did you mean " + meant + "? Otherwise "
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
