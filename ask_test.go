package merw_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/merw-bench/merw"
)

func ask(t fataler, model merw.Model, questions merw.Questions, options merw.Options) *merw.Answers {
	t.Helper()
	answers, err := merw.Ask(context.Background(), model, questions, options)
	if err != nil {
		t.Fatalf("%+v: %v", model, err)
	}
	return answers
}

// walk is the random walk of a literal model, with every row and transition stored.
type walk struct {
	literal
	rows [][]int
	psi  *mat.VecDense
	step *mat.SymDense // M/λ
}

func (l literal) walk() walk {
	w := walk{literal: l, rows: l.rows(), step: l.matrix(0)}
	w.psi = l.eigenvector(w.step)
	w.step.ScaleSym(1/mat.Inner(w.psi, w.step, w.psi), w.step)
	return w
}

// mean is that of a product with one factor from each of so many consecutive rows.
func (w walk) mean(rows int, factor func(y int, row []int) float64) float64 {
	x := mat.VecDenseCopyOf(w.psi)
	for y := range rows {
		if y > 0 {
			x.MulVec(w.step, mat.VecDenseCopyOf(x))
		}
		for u, row := range w.rows {
			x.SetVec(u, x.AtVec(u)*factor(y, row))
		}
	}
	return mat.Dot(w.psi, x)
}

func (w walk) probability(pattern, alphabet string, column int) float64 {
	lines := strings.Split(pattern, "/")
	return w.mean(len(lines), func(y int, row []int) float64 {
		for x, c := range []byte(lines[y]) {
			if c != '?' && c != alphabet[row[(column+x)%w.sites]] {
				return 0
			}
		}
		return 1
	})
}

func (w walk) correlation(left, right, rowsApart int) merw.Correlation {
	spinAt := func(site int) float64 {
		return w.mean(1, func(_ int, row []int) float64 { return w.values[row[site]] })
	}
	product := w.mean(rowsApart+1, func(y int, row []int) float64 {
		factor := 1.0
		if y == 0 {
			factor *= w.values[row[left]]
		}
		if y == rowsApart {
			factor *= w.values[row[right]]
		}
		return factor
	})
	return merw.Correlation{Product: product, Connected: product - spinAt(left)*spinAt(right)}
}

// vertical writes out every pattern of the turned context.
func (w walk) vertical(alphabet string, before, after int) *merw.Result {
	result, q := &merw.Result{}, len(alphabet)
	for _, word := range (literal{sites: before + after, values: w.values}).rows() {
		slices.Reverse(word) // the first site is the most significant
		joint, total := make([]float64, q), 0.0
		for symbol := range q {
			lines := slices.Repeat([]string{"??"}, before+max(1, after))
			for y, s := range word {
				if lines[y] = "?" + alphabet[s:s+1]; y >= before {
					lines[y] = alphabet[s:s+1] + "?"
				}
			}
			lines[before] = lines[before][:1] + alphabet[symbol:symbol+1]
			joint[symbol] = w.probability(strings.Join(lines, "/"), alphabet, w.mid-1)
			total += joint[symbol]
		}
		for symbol, p := range joint {
			if p > 0 {
				result.Entropy -= p * math.Log2(p/total)
			}
			if q > 2 || symbol == 1 {
				result.Table = append(result.Table, p/total)
			}
		}
	}
	return result
}

// check compares each answer but the correlations across, relative to its own size.
func (w walk) check(t fataler, got *merw.Answers) {
	t.Helper()
	for _, p := range got.Patterns {
		want := w.probability(p.Pattern, got.Alphabet, p.Column)
		near(t, p.Pattern, p.Probability, want, 1e-7*want)
		if (p.LogProbability == nil) != (want == 0) || p.UpperBound {
			t.Fatalf("%+v, where the probability is %g", p, want)
		}
	}
	for distance, c := range got.Along {
		sameCorrelation(t, fmt.Sprint("along ", distance), c, w.correlation(w.mid, w.mid, distance))
	}
	v := got.Vertical
	agree(t, &merw.Result{Entropy: v.Entropy, Table: v.Table}, w.vertical(got.Alphabet, v.Before, v.After))
}

func sameCorrelation(t fataler, what string, got, want merw.Correlation) {
	t.Helper()
	near(t, what, got.Product, want.Product, 1e-9)
	near(t, what+", connected", got.Connected, want.Connected, 1e-9)
}

func anyPattern(t *rapid.T, alphabet string, columns int) string {
	line := rapid.StringOfN(rapid.SampledFrom([]rune("??"+alphabet)), columns, columns, -1)
	return strings.Join(rapid.SliceOfN(line, 1, 5).Draw(t, "pattern"), "/")
}

func TestRandomQuestionsAgreeWithBruteForce(t *testing.T) {
	forEachKind(t, func(t *rapid.T, model merw.Model, l literal) {
		alphabet := "01234"[:len(l.values)]
		if _, custom := model.(merw.Custom); !custom {
			alphabet = "-+"
		}
		columns := rapid.IntRange(1, l.sites).Draw(t, "columns")
		column := rapid.IntRange(0, l.sites-columns).Draw(t, "column")
		before, after := rapid.IntRange(0, 5/len(alphabet)).Draw(t, "before"), rapid.IntRange(0, 6/len(alphabet)).Draw(t, "after")
		got := ask(t, model, merw.Questions{Patterns: []string{anyPattern(t, alphabet, columns)}, Column: &column, Distance: 5, Vertical: true},
			merw.Options{Before: &before, After: &after, Solver: rapid.SampledFrom([]string{"lanczos", "power"}).Draw(t, "solver")})
		if got.Patterns[0].Column != column || len(got.Along) != 6 || got.Vertical.Before != before || got.Vertical.After != after {
			t.Fatalf("the answers %+v are to other questions", got)
		}
		w := l.walk()
		w.check(t, got)
		sameCorrelation(t, "across 1", got.Across[1], w.correlation(l.mid-1, l.mid, 0))
	})
}

func TestHardQuestionsAgreeWithBruteForce(t *testing.T) {
	questions := merw.Questions{Patterns: []string{"+-+-+-", "+-+/-+-/???/+-+", "-/-/-", "++/++", "+/-"}, Column: new(0), Distance: 3, Vertical: true}
	for name, model := range map[string]merw.Ising{
		"rare patterns":         merw.NewIsing(6, 3),
		"metastable phase":      {Width: 6, Jh: 3, Jv: 3, Mu: 0.05, Beta: 1},
		"eigenvalue near -λ":    {Width: 6, Jh: 1.5, Jv: -1.5, Beta: 1},
		"near -λ in a field":    {Width: 7, Jh: -1.5, Jv: -1.5, Mu: 0.3, Beta: 1, Boundary: merw.Open},
		"frustrated ring":       {Width: 7, Jh: -2, Jv: 1, Beta: 1},
		"nothing left to decay": merw.NewIsing(6, 0),
	} {
		w := literalIsing(model).walk()
		for way, options := range everyWay() {
			t.Run(name+"/"+way, func(t *testing.T) {
				options.Before, options.After = new(1), new(2)
				w.check(t, ask(t, model, questions, options))
			})
		}
	}
}

func TestCorrelationsAcrossAreCentredAndEndWithTheRow(t *testing.T) {
	open := merw.Ising{Width: 5, Jh: 0.6, Jv: 0.3, Mu: 0.2, Beta: 1, Boundary: merw.Open}
	bar := merw.Cubic{Width: 2, Depth: 3, J: 0.2, Beta: 1, Boundary: merw.Open}
	for _, c := range []struct {
		model merw.Model
		literal
		lefts []int // by distance
	}{
		{open, literalIsing(open), []int{3, 2, 2, 1, 0}},
		{merw.NewIsing(6, 0.4), literalIsing(merw.NewIsing(6, 0.4)), []int{3, 2, 2, 1}},
		{bar, literalCubic(bar), []int{5, 4}},
	} {
		got, w := ask(t, c.model, merw.Questions{Distance: 9}, merw.Options{}).Across, c.walk()
		near(t, "distances", float64(len(got)), float64(len(c.lefts)), 0)
		for distance, left := range c.lefts {
			sameCorrelation(t, fmt.Sprint("across ", distance), got[distance], w.correlation(left, left+distance, 0))
		}
	}
}

func TestVerticalModelTakesTheVectorsThatFit(t *testing.T) {
	model, questions := merw.Ising{Width: 15, Jh: 0.3, Jv: 0.2, Mu: 0.1, Beta: 1}, merw.Questions{Vertical: true}
	options := merw.Options{Before: new(1), After: new(3)}
	ample := ask(t, model, questions, options)
	near(t, "vectors", float64(ample.Solution.Vectors), 7, 0)
	last := ample
	for vectors := 6; vectors >= 4; vectors-- {
		options.MaxMemory = last.Solution.PlannedBytes - 1
		last = ask(t, model, questions, options)
		if s := last.Solution; s.Vectors != vectors || s.PeakBytes > s.PlannedBytes || last.AnswerMatvecs <= ample.AnswerMatvecs {
			t.Errorf("%d products under the plan %+v, which should hold %d vectors", last.AnswerMatvecs, s.Plan, vectors)
		}
		agree(t, &merw.Result{Table: last.Vertical.Table}, &merw.Result{Table: ample.Vertical.Table})
	}
	options.MaxMemory = last.Solution.PlannedBytes - 1
	if _, err := merw.Ask(t.Context(), model, questions, options); !errors.Is(err, merw.ErrRefused) {
		t.Errorf("got %v with room for 3 vectors", err)
	}
	near(t, "vectors for a pattern", float64(ask(t, model, merw.Questions{Patterns: []string{"+/+"}}, options).Solution.Vectors), 2, 0)
}

func TestAskStopsInTheMiddleOfAnAnswer(t *testing.T) {
	for _, questions := range []merw.Questions{{Patterns: []string{repeatRows("+", 5000)}}, {Distance: 5000}, {Vertical: true}} {
		ctx, cancel := context.WithCancel(t.Context())
		products := 0
		_, err := merw.Ask(ctx, merw.NewIsing(12, 0.2), questions, merw.Options{Before: new(6), Progress: func(p merw.Progress) {
			if products = p.Matvecs; products > 100 {
				cancel()
			}
		}})
		if cancel(); !errors.Is(err, context.Canceled) || products > 102 {
			t.Errorf("got %v after %d products", err, products)
		}
	}
}
