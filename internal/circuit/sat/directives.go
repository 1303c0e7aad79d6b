package sat

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
)

// directives are the comments of the model counting competition's format, which say what to count.
// They may come before the header, so their variables are checked at the end.
type directives struct {
	track string
	// shown has the line that first shows each variable. It is nil if there is no projection.
	shown   map[int]int
	weights map[int]weight // by literal
}

type weight struct {
	value float64
	line  int
}

// foreign are the directives of other programs. Followed by numbers alone, they would change the answer.
var foreign = []string{"max", "weight", "weights", "w", "show", "vp", "pv", "projected"}

func isNumber(word string) bool {
	_, err := parseWeight(word)
	return err == nil
}

// parseComment takes the words after the c. What does not look like a directive is prose.
func (d *directives) parseComment(line int, words []string) error {
	begins := func(first ...string) bool { return len(words) >= len(first) && slices.Equal(words[:len(first)], first) }
	numbersFrom := func(i int) bool {
		return len(words) > i && !slices.ContainsFunc(words[i:], func(word string) bool { return !isNumber(word) })
	}
	switch {
	case begins("t") && len(words) == 2 && strings.Contains(words[1], "mc"):
		if d.track = words[1]; !slices.Contains([]string{"mc", "wmc", "pmc", "pwmc"}, d.track) {
			return fmt.Errorf("the kind of count %.40q is not supported: use mc, wmc, pmc or pwmc", d.track)
		}
	case begins("p", "show"):
		return d.parseShown(line, words[2:])
	case begins("ind") && len(words) > 1 && isNumber(words[1]):
		return d.parseShown(line, words[1:])
	case begins("p", "weight"):
		return d.parseLiteralWeight(line, words[2:])
	case begins("must", "multiply", "by"):
		if len(words) == 3 || !slices.Contains([]string{"1", "1/1", "2**0"}, words[3]) {
			return errors.New("a preprocessor's factor is not supported: delete this line, and multiply the count yourself")
		}
	case begins("p", "optshow") || begins("p", "cnf"): // a hint to a solver, and a header that is commented out
	case begins("p") && numbersFrom(2), numbersFrom(1) && words[len(words)-1] == "0" && slices.Contains(foreign, words[0]), begins("weights") && numbersFrom(1):
		return fmt.Errorf("the directive %.40q would change the answer, and is not supported: use c p show and c p weight, or delete it",
			"c "+strings.Join(words, " "))
	}
	return nil
}

func (d *directives) parseShown(line int, words []string) error {
	if d.shown == nil {
		d.shown = map[int]int{}
	}
	for i, word := range words {
		variable, err := strconv.Atoi(word)
		switch {
		case err == nil && variable == 0 && i == len(words)-1:
		case err != nil || variable < 1 || variable > MaxVariables:
			return fmt.Errorf("%.40q is not a variable to show: use numbers from 1 to the last variable, and one 0 to end the line", word)
		case d.shown[variable] == 0:
			d.shown[variable] = line
		}
	}
	return nil
}

func (d *directives) parseLiteralWeight(line int, words []string) error {
	errSyntax := errors.New("write a weight as c p weight LITERAL WEIGHT 0, with one real number such as 0.3, 3e-1 or 3/10")
	if len(words) != 2 && (len(words) != 3 || words[2] != "0") {
		return errSyntax
	}
	literal, errLiteral := strconv.Atoi(words[0])
	value, errValue := parseWeight(words[1])
	if errLiteral != nil || errValue != nil || literal == 0 || literal < -MaxVariables || literal > MaxVariables {
		return errSyntax
	}
	if earlier, given := d.weights[literal]; given && earlier.value != value {
		return fmt.Errorf("literal %d has another weight on line %d: keep one", literal, earlier.line)
	}
	if d.weights == nil {
		d.weights = map[int]weight{}
	}
	d.weights[literal] = weight{value, line}
	return nil
}

// parseWeight reads a decimal or a fraction, unless it is too large or too small to keep its digits.
func parseWeight(word string) (float64, error) {
	top, bottom, isFraction := strings.Cut(word, "/")
	value, err := strconv.ParseFloat(top, 64)
	if isFraction {
		divisor, errDivisor := strconv.ParseFloat(bottom, 64)
		value, err = value/divisor, errors.Join(err, errDivisor)
	}
	digits, _, _ := strings.Cut(top, "e")
	if size := math.Abs(value); err == nil && !(size <= 1e300 && (size >= 1e-300 || !strings.ContainsAny(digits, "123456789"))) {
		return 0, strconv.ErrRange
	}
	return value, err
}

// note is a mistake or a warning about a line.
type note struct {
	line int
	text string
}

// apply completes a formula, or finds a mistake.
func (d *directives) apply(f *Formula) (warnings []note, mistake *note) {
	outOfRange := func(line, variable int) *note {
		return &note{line, fmt.Sprintf("variable %d is out of range: the header declares %d variables", variable, f.Variables)}
	}
	if d.shown != nil {
		f.Shown = slices.AppendSeq([]int{}, maps.Keys(d.shown))
		if slices.Sort(f.Shown); len(f.Shown) > 0 && slices.Max(f.Shown) > f.Variables {
			return nil, outOfRange(d.shown[slices.Max(f.Shown)], slices.Max(f.Shown))
		}
	}
	if d.weights != nil || strings.Contains(d.track, "w") {
		f.Weights = slices.Repeat([][2]float64{{1, 1}}, f.Variables)
	}
	var alone, hidden []note
	for _, literal := range slices.Sorted(maps.Keys(d.weights)) {
		w, variable, side := d.weights[literal], max(literal, -literal), max(0, min(1, literal))
		_, paired := d.weights[-literal]
		switch {
		case variable > f.Variables:
			return nil, outOfRange(w.line, variable)
		case !f.shows(variable):
			if w.value != 1 {
				hidden = append(hidden, note{w.line, fmt.Sprintf("variable %d is not shown, and the weights of such variables play no part", variable)})
			}
			continue
		case !paired && (w.value < 0 || w.value > 1):
			return nil, &note{w.line, fmt.Sprintf("literal %d has a weight that is no probability, and %d has none: give both", literal, -literal)}
		case !paired:
			f.Weights[variable-1][1-side] = 1 - w.value
			alone = append(alone, note{w.line, fmt.Sprintf("literal %d has no weight, and such a literal gets 1 minus that of its negation", -literal)})
		}
		f.Weights[variable-1][side] = w.value
	}
	return slices.Concat(alone[:min(1, len(alone))], hidden[:min(1, len(hidden))]), nil
}
