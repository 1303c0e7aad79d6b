package main

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// value is a number, or the critical coupling, which depends on β.
type value struct {
	number   float64
	critical bool
	// temperature is set for a β that was given as its inverse.
	temperature float64
}

func atTemperature(temperature float64) value {
	return value{number: 1 / temperature, temperature: temperature}
}

// wordOutOf parses one of the words, whose value is its index.
func wordOutOf(words []string) func(string) ([]value, error) {
	return func(text string) ([]value, error) {
		if !slices.Contains(words, text) {
			return nil, fmt.Errorf("use %s", strings.Join(words, " or "))
		}
		return []value{{number: float64(slices.Index(words, text))}}, nil
	}
}

func parseWholeValue(text string) ([]value, error) {
	count, err := parseCount(text)
	return []value{{number: float64(count)}}, err
}

func parseValues(text string) (values []value, err error) {
	numbers, err := parseNumbers(text)
	for _, number := range numbers {
		values = append(values, value{number: number})
	}
	return values, err
}

func parseTemperatures(text string) (values []value, err error) {
	numbers, err := parseNumbers(text)
	for _, number := range numbers {
		if math.Abs(number) < 1e-100 {
			return nil, errors.New("a temperature of 0 has no beta: use a small one, and start a range above 0")
		}
		values = append(values, atTemperature(number))
	}
	return values, err
}

// parseCouplings is parseValues with the word "critical".
func parseCouplings(text string) (values []value, err error) {
	for _, item := range splitList(text) {
		some := []value{{critical: true}}
		if item != "critical" {
			if some, err = parseValues(item); err != nil {
				return nil, fmt.Errorf("%w, or the word critical", err)
			}
		}
		if values = append(values, some...); len(values) > maxRows {
			return nil, errTooManyValues
		}
	}
	return values, nil
}

var errTooManyValues = fmt.Errorf("use at most %d values", maxRows)

// parseNumbers reads a list of numbers and ranges FROM:TO:STEP.
func parseNumbers(text string) (numbers []float64, err error) {
	for _, item := range splitList(text) {
		r, spelt := parseRange(item)
		switch {
		case spelt && r.count() == 0 && r.inMATLAB().count() > 1:
			return nil, fmt.Errorf("did you mean %v? A range is FROM:TO:STEP; use that, a finite number, or a list of those", r.inMATLAB())
		case !spelt || r.count() == 0:
			return nil, errors.New("use a finite number, a range such as 0.1:1:0.05, or a list of those")
		case len(numbers)+r.count() > maxRows:
			return nil, errTooManyValues
		}
		numbers = append(numbers, r.numbers()...)
	}
	return numbers, nil
}

// numberRange adds its steps as exact decimals, so 0.1:1:0.05 holds 0.15 and ends at 1.
type numberRange struct{ from, to, step *big.Rat }

// parseRange takes a single number for a range that holds it alone.
func parseRange(item string) (r numberRange, spelt bool) {
	var parts []*big.Rat
	for part := range strings.SplitSeq(item, ":") {
		number, err := strconv.ParseFloat(part, 64)
		exact, finite := new(big.Rat).SetString(strconv.FormatFloat(number, 'g', -1, 64))
		if err != nil || !finite {
			return r, false
		}
		parts = append(parts, exact)
	}
	switch len(parts) {
	case 1:
		return numberRange{parts[0], parts[0], big.NewRat(1, 1)}, true
	case 3:
		return numberRange{parts[0], parts[1], parts[2]}, true
	}
	return r, false
}

func rounded(exact *big.Rat) float64 {
	number, _ := exact.Float64()
	return number
}

func (r numberRange) String() string {
	return fmt.Sprintf("%v:%v:%v", rounded(r.from), rounded(r.to), rounded(r.step))
}

// spanOver divides the distance between the ends.
func (r numberRange) spanOver(divisor *big.Rat) *big.Rat {
	return new(big.Rat).Quo(new(big.Rat).Sub(r.to, r.from), divisor)
}

// count is 0 if the steps do not lead towards the end, and stops just past maxRows.
func (r numberRange) count() int {
	if r.step.Sign() == 0 || r.spanOver(r.step).Sign() < 0 {
		return 0
	}
	steps := r.spanOver(r.step)
	if steps.Cmp(big.NewRat(maxRows, 1)) > 0 {
		return maxRows + 1
	}
	return int(new(big.Int).Quo(steps.Num(), steps.Denom()).Int64()) + 1
}

// lands reports whether one or more steps end exactly at the end.
func (r numberRange) lands() bool { return r.count() > 1 && r.spanOver(r.step).IsInt() }

func (r numberRange) numbers() (numbers []float64) {
	at := new(big.Rat).Set(r.from)
	for range r.count() {
		numbers = append(numbers, rounded(at))
		at.Add(at, r.step)
	}
	return numbers
}

// inMATLAB is the range that the same text gives there, with the step in the middle.
func (r numberRange) inMATLAB() numberRange { return numberRange{r.from, r.step, r.to} }

// doubt says how a range was read, if it looks like NumPy's or MATLAB's.
func (r numberRange) doubt() string {
	count, points, other := r.count(), rounded(r.step), r.inMATLAB()
	if r.lands() || r.from == r.to { // the latter is a single number
		return ""
	}
	var advice []string
	if r.step.IsInt() && points > float64(count) && r.from.Cmp(r.to) != 0 {
		step := r.spanOver(new(big.Rat).Sub(r.step, big.NewRat(1, 1)))
		advice = append(advice, fmt.Sprintf("for %v points write %v", points, numberRange{r.from, r.to, step}))
	}
	if other.count() > count && (count == 1 || other.lands()) {
		advice = append(advice, fmt.Sprintf("for steps of %v write %v", rounded(other.step), other))
	}
	if advice == nil && (count > 1 || r.from.Cmp(r.to) == 0) {
		return ""
	}
	gives := fmt.Sprint("the single value ", rounded(r.from))
	if count > 1 {
		gives = fmt.Sprintf("%d values from %v to %v", count, rounded(r.from), r.numbers()[count-1])
	}
	return strings.Join(append([]string{"is read as FROM:TO:STEP, which gives " + gives}, advice...), "; ")
}

var (
	// Nobody writes a whole number with a leading zero, so that is a fraction wherever it stands.
	commaBeforeZero = regexp.MustCompile(`(?:^|,) *([-+]?\d+),(0\d+)`)
	wholePair       = regexp.MustCompile(`^([-+]?(\d+)),((\d+)(?:e[-+]?\d+)?)$`)
)

// decimalComma finds the two sides of a comma that may have been meant as a point. It passes over
// pairs that are likelier as lists, such as 1,2 and 1,10.
func decimalComma(text string) (whole, fraction string) {
	if match := commaBeforeZero.FindStringSubmatch(text); match != nil {
		return match[1], match[2]
	}
	if match := wholePair.FindStringSubmatch(text); match != nil {
		left, right := match[2], match[4]
		if left == "0" || right == "5" && left != "4" || len(right) > len(left) && !strings.HasSuffix(right, "0") {
			return match[1], match[3]
		}
	}
	return "", ""
}

// doubtNumbers says how a valid list was read, where it follows the habits of another country or program.
func doubtNumbers(text string) (warnings []string) {
	items := splitList(text)
	if whole, fraction := decimalComma(text); whole != "" {
		var read []string
		for _, item := range items {
			if number, err := strconv.ParseFloat(item, 64); err == nil {
				item = fmt.Sprint(number)
			}
			read = append(read, item)
		}
		warnings = append(warnings, fmt.Sprintf("%s is read as the list of %s; for one number write %s.%s", text, strings.Join(read, " and "), whole, fraction))
	}
	for _, item := range items {
		if r, spelt := parseRange(item); spelt && r.doubt() != "" {
			warnings = append(warnings, item+" "+r.doubt())
		}
	}
	return warnings
}
