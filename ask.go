package merw

import (
	"context"
	"time"

	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/pattern"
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
	q, err := newInquiry(model, questions, options)
	if err != nil {
		return nil, err
	}
	var answers *Answers
	probe := &pattern.Probe{Strip: q.Strip}
	q.ask = func(it *eigen.Iteration) (err error) {
		probe.Iteration = it
		answers, err = q.answer(probe)
		return err
	}
	if options.Progress != nil {
		q.options.Progress = func(p Progress) {
			p.Matvecs += probe.Products
			options.Progress(p)
		}
	}
	solution, err := q.solve(ctx, started)
	if err != nil {
		return nil, err
	}
	answers.compare(solution)
	return answers, nil
}
