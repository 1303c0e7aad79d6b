package merw

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/pattern"
	"github.com/merw-bench/merw/internal/scan"
	"github.com/merw-bench/merw/internal/sys/refusal"
	"github.com/merw-bench/merw/internal/transfer"
)

// inquiry is a job with checked questions.
type inquiry struct {
	*job
	questions Questions
	letters   string
	parsed    []pattern.Pattern
	vertical  scan.Context
}

func newInquiry(model Model, questions Questions, options Options) (*inquiry, error) {
	if model == nil {
		_, err := newJob(model, options)
		return nil, err
	}
	strip, err := model.strip()
	if err != nil {
		return nil, err
	}
	q := &inquiry{questions: questions, letters: letters(model, strip), parsed: make([]pattern.Pattern, len(questions.Patterns))}
	for i, text := range questions.Patterns {
		if q.parsed[i], err = pattern.Parse(text, q.letters, strip, questions.Column); err != nil {
			return nil, err
		}
	}
	least, most := pattern.ProbabilityVectors, 0
	if questions.Distance < 0 || questions.Distance > pattern.MaxRows {
		return nil, refusal.Errorf("a distance of %d is out of range: use at most %d, and not below 0", questions.Distance, pattern.MaxRows)
	} else if questions.Distance > 0 {
		least = pattern.CorrelationVectors
	}
	if questions.Vertical {
		if q.vertical, err = options.verticalContext(strip); err != nil {
			return nil, err
		}
		options.Before, options.After = new(min(q.vertical.Before, strip.Mid)), new(min(q.vertical.After, strip.Width-strip.Mid))
		least, most = pattern.VerticalVectors(strip, q.vertical)
	}

	if q.job, err = newUnplannedJob(model, options); err != nil {
		return nil, err
	}
	request := q.Request
	request.Whole = true
	if q.Scheme, err = transfer.NewScheme(request); err != nil {
		return nil, err
	}
	for q.minVectors = max(least, most); ; q.minVectors-- {
		if err := q.chooseMethod(); err == nil || q.minVectors == least {
			return q, err
		}
	}
}

// letters are the characters that stand for the symbols in a pattern.
func letters(model Model, strip lattice.Strip) string {
	if name := model.name(); name == (Ising{}).name() || name == (Cubic{}).name() {
		return "-+"
	}
	var names []string
	switch custom := model.(type) {
	case Custom:
		names = custom.Symbols
	case *Custom:
		names = custom.Symbols
	}
	own := strings.Join(names, "")
	if distinct := slices.Compact(slices.Sorted(slices.Values([]rune(own)))); len(distinct) == strip.Symbols() &&
		!slices.ContainsFunc(names, func(name string) bool { return len([]rune(name)) != 1 }) &&
		!strings.ContainsAny(own, pattern.Reserved) && !strings.ContainsFunc(own, unicode.IsSpace) {
		return own
	}
	return pattern.Digits[:strip.Symbols()]
}

// verticalContext is bounded by the number of its patterns, and not by the width.
func (o Options) verticalContext(strip lattice.Strip) (scan.Context, error) {
	c, _ := Options{}.context(strip)
	for pattern.VerticalPatterns(strip, c) > pattern.MaxVerticalPatterns {
		longest := max(c.Before, c.After) - 1
		c = scan.Context{Before: min(c.Before, longest), After: min(c.After, longest)}
	}
	c = scan.Context{Before: *cmp.Or(o.Before, &c.Before), After: *cmp.Or(o.After, &c.After)}
	if min(c.Before, c.After) < 0 || pattern.VerticalPatterns(strip, c) > pattern.MaxVerticalPatterns {
		sites := 0
		for lattice.Power(strip.Symbols(), sites+2) <= pattern.MaxVerticalPatterns {
			sites++
		}
		return c, refusal.Errorf("a vertical context of %d sites before and %d after is out of range for %d symbols: use 0 to %d before, and at most %d in all",
			c.Before, c.After, strip.Symbols(), sites-1, sites)
	}
	return c, nil
}

func (q *inquiry) answer(probe *pattern.Probe) (*Answers, error) {
	answers := &Answers{Alphabet: q.letters}
	for i, parsed := range q.parsed {
		logProbability, upperBound, err := probe.LogProbability(parsed)
		if err != nil {
			return nil, err
		}
		p := Probability{Pattern: q.questions.Patterns[i], Column: parsed.Column, Probability: math.Exp(logProbability), UpperBound: upperBound}
		if !math.IsInf(logProbability, -1) {
			p.LogProbability = &logProbability
		}
		answers.Patterns = append(answers.Patterns, p)
	}
	if distance := q.questions.Distance; distance > 0 {
		along, errAlong := probe.Along(distance)
		across, errAcross := probe.Across(distance)
		if err := cmp.Or(errAlong, errAcross); err != nil {
			return nil, err
		}
		answers.Along, answers.Across = newCorrelations(along), newCorrelations(across)
	}
	if q.questions.Vertical {
		model, err := probe.Vertical(q.vertical)
		if err != nil {
			return nil, err
		}
		answers.Vertical = &VerticalModel{Before: q.vertical.Before, After: q.vertical.After, Entropy: model.Entropy, Table: model.Table}
	}
	answers.AnswerMatvecs = probe.Products
	return answers, nil
}

func newCorrelations(measured []pattern.Correlation) (correlations []Correlation) {
	for _, c := range measured {
		correlations = append(correlations, Correlation(c))
	}
	return correlations
}

// compare adds the solution, and sets the vertical model against its closed form.
func (a *Answers) compare(solution *Result) {
	a.Solution = solution
	switch exact := solution.Exact; {
	case a.Vertical == nil:
	case exact.Onsager != nil:
		a.Vertical.EntropyError = new(a.Vertical.Entropy - exact.Onsager.Entropy)
	case exact.Baxter != nil:
		a.Vertical.EntropyError = new(a.Vertical.Entropy - exact.Baxter.Capacity)
	}
}
