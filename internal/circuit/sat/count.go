package sat

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/merw-bench/merw/internal/sys/machine"
	"github.com/merw-bench/merw/internal/sys/refusal"
	"github.com/merw-bench/merw/internal/sys/workers"
)

// Options are those of Count.
type Options struct {
	Seed      uint64 // chooses the assignment
	Threads   int    // 0 for all
	MaxMemory int64  // 0 for no limit
	// Progress, if set, is told how much is done, from 0 to 1, on the goroutine that called Count.
	Progress func(fraction float64)
}

// Result describes the assignments that satisfy a formula. If there are none, its lists are nil.
// With a projection, assignments that agree on its variables count as one model.
type Result struct {
	Variables   int    `json:"variables"`
	Clauses     int    `json:"clauses"`
	Projection  []int  `json:"projection,omitzero"`
	Satisfiable bool   `json:"satisfiable"`
	Models      uint64 `json:"models"`
	// TrueIn counts the models in which each variable of the projection is true, and Marginals is their share.
	TrueIn    []uint64  `json:"true_in"`
	Marginals []float64 `json:"marginals"`
	// Assignment is a model drawn uniformly, as a literal for each variable.
	Assignment []int `json:"assignment"`
	*Weighted
}

// sums are the number or the weight of some models: of all, and of those in which each bit is set.
type sums[T uint64 | float64] struct {
	total  T
	trueIn [MaxVariables]T
}

// credit adds to the bits that are set in the row.
func (s *sums[T]) credit(row uint64, amount T) {
	for ; row != 0; row &= row - 1 {
		s.trueIn[bits.TrailingZeros64(row)] += amount
	}
}

func (s *sums[T]) add(other sums[T]) {
	s.total += other.total
	for bit, amount := range other.trueIn {
		s.trueIn[bit] += amount
	}
}

// tally is what some pages hold: their models, and their weight on each scale.
type tally struct {
	models  sums[uint64]
	weights [2]sums[float64]
}

const maxTasks = 1024

// scalesOf gives none for a plain count. If a weight is negative, a second scale has their sizes.
func scalesOf(f Formula, m *models) (scales []*scale) {
	if f.Weights != nil {
		scales = append(scales, newScale(f, m, func(weight float64) float64 { return weight }))
	}
	if slices.ContainsFunc(f.Weights, func(pair [2]float64) bool { return min(pair[0], pair[1]) < 0 }) {
		scales = append(scales, newScale(f, m, math.Abs))
	}
	return scales
}

// Count weighs every assignment in one pass.
func Count(ctx context.Context, f Formula, o Options) (r Result, err error) {
	m := newModels(f)
	scales, tallies := scalesOf(f, m), make([]tally, min(m.pages()/m.blockPages(), maxTasks))
	threads, perTask := min(cmp.Or(o.Threads, machine.Threads()), len(tallies)), m.pages()/len(tallies)
	if err := checkMemory(f, threads, o.MaxMemory); err != nil {
		return r, err
	}
	pool := workers.New(threads)
	defer pool.Close()
	pool.Run(len(tallies), workers.Func(func(worker, task int) {
		tallies[task] = m.tally(ctx, task*perTask, perTask, scales)
		if worker == 0 && o.Progress != nil {
			o.Progress(float64(task) / float64(len(tallies)))
		}
	}))
	var all tally
	for _, t := range tallies {
		all.models.add(t.models)
		for i := range scales {
			all.weights[i].add(t.weights[i])
		}
	}
	r = Result{Variables: f.Variables, Clauses: len(f.Clauses) + len(f.XORs), Projection: f.Shown, Models: all.models.total}
	if r.Satisfiable = r.Models > 0; r.Satisfiable {
		r.TrueIn, r.Marginals = all.models.trueIn[m.hidden:f.Variables], []float64{}
		for _, count := range r.TrueIn {
			r.Marginals = append(r.Marginals, float64(count)/float64(r.Models))
		}
		rank, task := rand.New(rand.NewPCG(o.Seed, 0)).Uint64N(r.Models), 0
		for ; rank >= tallies[task].models.total; task++ {
			rank -= tallies[task].models.total
		}
		r.Assignment = m.assignment(m.find(ctx, task*perTask, perTask, rank))
	}
	switch {
	case ctx.Err() != nil:
		return Result{}, ctx.Err()
	case r.Satisfiable && !f.satisfiedBy(r.Assignment):
		return Result{}, errors.New("the assignment found does not satisfy the formula: please report this with the file")
	case scales != nil && !r.Satisfiable:
		r.Weighted = &Weighted{}
	case scales != nil:
		const inWord = 16
		roundings := 4*f.Variables + inWord + m.pageWords() + perTask + len(tallies)
		r.Weighted, err = newWeighted(f, m, all.weights[0], all.weights[len(scales)-1].total, roundings)
	}
	return r, err
}

func checkMemory(f Formula, threads int, allowed int64) error {
	const processBytes, threadBytes, clauseBytes = 48 << 20, 128 << 10, 512
	need := processBytes + int64(threads)*threadBytes + int64(len(f.Clauses)+len(f.XORs))*clauseBytes
	if allowed > 0 && need > allowed {
		return refusal.Errorf("the count needs %s of memory and %s is allowed by --max-memory: raise it",
			humanize.IBytes(uint64(need)), humanize.IBytes(uint64(allowed)))
	}
	return nil
}

func (m *models) tally(ctx context.Context, firstPage, pages int, scales []*scale) (t tally) {
	var balances []*balance
	for _, s := range scales {
		balances = append(balances, s.newBalance())
	}
	byWord := make([]uint64, m.pageWords())
	for page, words := range m.each(ctx, firstPage, pages) {
		countPage(&t.models, uint64(page)<<m.pageBits, words, byWord)
		for _, b := range balances {
			b.addPage(uint64(page)<<m.pageBits, words)
		}
	}
	for i, count := range byWord {
		t.models.credit(uint64(i)<<wordBits, count)
	}
	for i, b := range balances {
		t.weights[i] = b.finish()
	}
	return t
}

// countPage leaves the bits that number a word for later, in byWord.
func countPage(s *sums[uint64], firstRow uint64, words, byWord []uint64) {
	var inPage uint64
	for i, word := range words {
		if word == 0 {
			continue
		}
		count := uint64(bits.OnesCount64(word))
		inPage, byWord[i] = inPage+count, byWord[i]+count
		for bit, rows := range &isTrue {
			s.trueIn[bit] += uint64(bits.OnesCount64(word & rows))
		}
	}
	s.total += inPage
	s.credit(firstRow, inPage)
}

// find returns the model that has so many others before it in some pages.
func (m *models) find(ctx context.Context, firstPage, pages int, rank uint64) (row uint64) {
	for page, words := range m.each(ctx, firstPage, pages) {
		for i, word := range words {
			if count := uint64(bits.OnesCount64(word)); rank >= count {
				rank -= count
				continue
			}
			for range rank {
				word &= word - 1
			}
			return uint64(page)<<m.pageBits | uint64(i<<wordBits|bits.TrailingZeros64(word))
		}
	}
	return 0
}

func (m *models) assignment(row uint64) []int {
	literals := make([]int, len(m.variableAt))
	for bit, variable := range m.variableAt {
		literals[variable-1] = variable * (2*int(row>>bit&1) - 1)
	}
	return literals
}
