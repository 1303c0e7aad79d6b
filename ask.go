package merw

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/observe"
	"github.com/merw-bench/merw/internal/solve"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// Questions is what [Ask] finds out about a strip. Any of them may be left out.
type Questions struct {
	// Patterns are rows from the top down, such as "+?-/++?", where ? matches any symbol and [02] one
	// of those. Spins are - and +. Other symbols are their numbers 0-9 and a-f, unless a [Custom]
	// model names each by one character. A pattern has at most 10000 rows.
	Patterns []string
	// Column is the site of each pattern's first column. The default centres it on the middle site.
	Column *int
	// Distance asks for the correlations of spins up to so many sites apart, at most 10000.
	Distance int
	// Vertical asks for the scanning model with the context of [Options] laid along the strip. There
	// it may be longer than a row has room for, and the horizontal model then takes what fits.
	Vertical bool
	// SaveVertical names a file for that model, which serves wherever one from Options.SaveModel does.
	SaveVertical string
}

// Answers holds a part for each of the [Questions].
type Answers struct {
	// Alphabet has the character that stands for each symbol in a pattern.
	Alphabet string        `json:"alphabet"`
	Patterns []Probability `json:"patterns,omitempty"`
	// Along and Across are indexed by distance. Along follows the middle site from row to row. Across
	// stays within a row, centred on that site, and ends at the edges or half way round a ring.
	Along    []Correlation  `json:"along,omitempty"`
	Across   []Correlation  `json:"across,omitempty"`
	Vertical *VerticalModel `json:"vertical,omitempty"`
	// AnswerMatvecs counts the products that the answers took, beyond those of the Solution.
	AnswerMatvecs int     `json:"answer_matvecs"`
	Solution      *Result `json:"solution"`
}

// Probability is that of a pattern at one place.
type Probability struct {
	Pattern string `json:"pattern"`
	Column  int    `json:"column"`
	// Probability underflows to 0 where LogProbability, its natural logarithm, still holds. That is
	// nil if the model forbids the pattern.
	Probability    float64  `json:"probability"`
	LogProbability *float64 `json:"log_probability"`
	// UpperBound is set if the couplings are too strong to tell more than that the pattern is rarer.
	UpperBound bool `json:"upper_bound,omitempty"`
}

// Correlation is the mean Product of two spins, or of what the magnetization averages in their place.
// Connected is the same less the product of their means.
type Correlation struct {
	Product   float64 `json:"product"`
	Connected float64 `json:"connected"`
}

// VerticalModel is the model of a scan down the columns: Before sites above a site, and After from it
// downwards in the column to its left. Where rows and columns have the same energies, it estimates
// the same Table and Entropy as a [Result].
type VerticalModel struct {
	Before  int     `json:"before"`
	After   int     `json:"after"`
	Entropy float64 `json:"entropy"`
	// EntropyError is against [Onsager] or [Baxter], if one applies.
	EntropyError *float64 `json:"entropy_error,omitempty"`
	Table        Table    `json:"table"`
}

// Ask is [Solve] with questions about several rows at once, which take a few more products each.
// Those do not count towards Options.MaxMatvecs. The vectors are whole, whatever the symmetry, and
// there are at least 2 for patterns, 3 for correlations and 4 for the vertical model.
//
// A request is checked before ctx is looked at, so one that has ended tells what would be refused.
func Ask(ctx context.Context, model Model, questions Questions, options Options) (*Answers, error) {
	started := time.Now()
	strip, err := describe(model)
	if err != nil {
		return nil, err
	}
	inquiry, err := questions.check(strip, &options)
	if err != nil {
		return nil, err
	}
	saveVertical, err := solve.PlanVertical(strip, inquiry, questions.SaveVertical, options.Checkpoint, options.SaveModel, options.SaveVector)
	if err != nil {
		return nil, err
	}
	job, err := newJob(model, options, inquiry)
	if err != nil {
		return nil, err
	}
	result, found, err := job.run(ctx, started)
	if err != nil {
		return nil, err
	}
	a := &Answers{
		Alphabet: strip.PatternLetters(), Along: newCorrelations(found.Along), Across: newCorrelations(found.Across),
		AnswerMatvecs: found.Products, Solution: result,
	}
	for i, logProbability := range found.LogProbabilities {
		p := Probability{Pattern: questions.Patterns[i], Column: inquiry.Patterns[i].Column, Probability: math.Exp(logProbability), UpperBound: found.UpperBound(i)}
		if !math.IsInf(logProbability, -1) {
			p.LogProbability = &logProbability
		}
		a.Patterns = append(a.Patterns, p)
	}
	if c := inquiry.Vertical; c != nil {
		a.Vertical = &VerticalModel{Before: c.Before, After: c.After, Entropy: found.Vertical.Entropy, Table: found.Vertical.Table}
		if exact := a.Solution.Exact; exact.Onsager != nil {
			a.Vertical.EntropyError = new(a.Vertical.Entropy - exact.Onsager.Entropy)
		} else if exact.Baxter != nil {
			a.Vertical.EntropyError = new(a.Vertical.Entropy - exact.Baxter.Capacity)
		}
	}
	return a, cmp.Or(result.unsaved, saveVertical(found, result.Energy))
}

func newCorrelations(measured []observe.Correlation) (correlations []Correlation) {
	for _, c := range measured {
		correlations = append(correlations, Correlation(c))
	}
	return correlations
}

// check parses the questions. With a vertical context, it shrinks the horizontal one to fit the strip.
func (q Questions) check(strip model.Strip, o *Options) (*observe.Inquiry, error) {
	inquiry := &observe.Inquiry{Distance: q.Distance}
	for _, text := range q.Patterns {
		pattern, err := observe.ParsePattern(text, strip.PatternLetters(), strip, q.Column)
		if err != nil {
			return nil, err
		}
		inquiry.Patterns = append(inquiry.Patterns, pattern)
	}
	if q.Distance < 0 || q.Distance > observe.MaxRows {
		return nil, refusal.Errorf("a distance of %d is out of range: use at most %d, and not below 0", q.Distance, observe.MaxRows)
	}
	if !q.Vertical {
		return inquiry, nil
	}
	c, err := o.verticalContext(strip)
	if inquiry.Vertical, o.Before, o.After = &c, new(c.Before), new(c.After); !strip.Plane {
		o.Before, o.After = new(min(c.Before, strip.Mid)), new(min(c.After, strip.Width-strip.Mid))
	}
	return inquiry, err
}

// verticalContext is bounded by the number of its patterns, and not by the width.
func (o Options) verticalContext(strip model.Strip) (observe.Context, error) {
	c, _ := Options{}.context(strip)
	for observe.BarePatterns(strip, c) > observe.MaxVerticalPatterns {
		longest := max(c.Before, c.After) - 1
		c = observe.Context{Before: min(c.Before, longest), After: min(c.After, longest)}
	}
	c = observe.Context{Before: *cmp.Or(o.Before, &c.Before), After: *cmp.Or(o.After, &c.After)}
	if min(c.Before, c.After) < 0 || observe.BarePatterns(strip, c) > observe.MaxVerticalPatterns {
		sites := 0
		for model.Power(strip.Symbols(), sites+2) <= observe.MaxVerticalPatterns {
			sites++
		}
		return c, refusal.Errorf("a vertical context of %d sites before and %d after is out of range for %d symbols: use 0 to %d before, and at most %d in all",
			c.Before, c.After, strip.Symbols(), sites-1, sites)
	}
	return c, nil
}
