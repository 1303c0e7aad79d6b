package circuitfile

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/merw-bench/merw/internal/circuit"
	"github.com/merw-bench/merw/internal/sys/textfile"
)

// word is a piece of a statement, in lower case.
type word struct {
	text string
	line int
}

type words []word

func (w word) errorf(format string, args ...any) error {
	return &circuit.LineError{Line: w.line, Err: fmt.Errorf(format, args...)}
}

func (w word) isName() bool {
	first, _ := utf8.DecodeRuneInString(w.text)
	return unicode.IsLetter(first)
}

// Word processors and typeset papers have their own minus signs and arrows.
var spacing = strings.NewReplacer("->", " -> ", "→", " -> ", "=", " = ", "−", "-", "–", "-")

// statements yields each line that starts with a letter, joined with the other lines that follow it.
func statements(text string) iter.Seq[words] {
	return func(yield func(words) bool) {
		var statement words
		for number, line := range textfile.Lines(text) {
			line, _, _ = strings.Cut(line, "#")
			first := true
			for text := range strings.FieldsSeq(spacing.Replace(strings.ToLower(line))) {
				w := word{text, number}
				if first && w.isName() && len(statement) > 0 {
					if !yield(statement) {
						return
					}
					statement = nil
				}
				statement, first = append(statement, w), false
			}
		}
		if len(statement) > 0 {
			yield(statement)
		}
	}
}

// cut splits the words at the first separator.
func (ws words) cut(separator string) (before, after words, found bool) {
	if i := slices.IndexFunc(ws, func(w word) bool { return w.text == separator }); i >= 0 {
		return ws[:i], ws[i+1:], true
	}
	return ws, nil, false
}

func (w word) count() (int, error) {
	count, err := strconv.Atoi(w.text)
	if err != nil || count < 0 {
		return 0, w.errorf("%.40q is not a count: use a whole number such as 3", w.text)
	}
	return count, nil
}

// sites reads numbers, ranges such as 0-3, and the word all.
func (ws words) sites(all []int) (sites []int, err error) {
	for _, w := range ws {
		if w.text == "all" {
			sites = append(sites, all...)
		} else if sites, err = w.appendRange(sites); err != nil {
			return nil, err
		}
		if len(sites) > maxListed {
			return nil, w.errorf("the list has more sites than the %d that can exist at once: shorten it", circuit.MaxWidth)
		}
	}
	return sites, nil
}

// maxListed is generous, so that a range which overshoots is told which site does not exist.
const maxListed = 1000

func (w word) appendRange(sites []int) ([]int, error) {
	if site, err := strconv.Atoi(w.text); err == nil && site < 0 {
		return nil, w.errorf("site %d is out of range: sites are numbered from 0", site)
	}
	fromText, toText, isRange := strings.Cut(w.text, "-")
	if !isRange {
		toText = fromText
	}
	from, errFrom := strconv.Atoi(fromText)
	to, errTo := strconv.Atoi(toText)
	if errFrom != nil || errTo != nil || to < from {
		return nil, w.errorf("%.40q is not a site: use numbers, rising ranges such as 0-3, or all, with spaces between them", w.text)
	}
	for i := range min(to-from, maxListed) + 1 {
		sites = append(sites, from+i)
	}
	return sites, nil
}

func (w word) number() (float64, error) {
	number, err := strconv.ParseFloat(w.text, 64)
	if err != nil || math.IsNaN(number) || math.IsInf(number, 0) {
		return 0, w.errorf("%.40q is not a finite number: write numbers such as 0.5 or 1e-3, with spaces between them", w.text)
	}
	return number, nil
}

// minWeight is about the least that a float64 holds with all its digits.
const minWeight = 1e-307

func (ws words) weights() (weights []float64, err error) {
	for _, w := range ws {
		weight, err := w.number()
		digits, _, _ := strings.Cut(w.text, "e")
		switch {
		case err != nil:
			return nil, err
		case weight < 0:
			return nil, w.errorf("weight %.40s is negative: paths do not interfere here, so use 0 or more", w.text)
		case weight < minWeight && strings.ContainsAny(digits, "123456789"):
			return nil, w.errorf("weight %.40s is below the limit of %g: use 0, or spread it over two gates", w.text, minWeight)
		}
		weights = append(weights, weight)
	}
	return weights, nil
}
