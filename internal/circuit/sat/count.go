package sat

import (
	"cmp"
	"context"
	"errors"
	"math/bits"
	"math/rand/v2"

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
type Result struct {
	Variables   int    `json:"variables"`
	Clauses     int    `json:"clauses"`
	Satisfiable bool   `json:"satisfiable"`
	Models      uint64 `json:"models"`
	// TrueIn counts the models in which each variable is true, and Marginals is their share.
	TrueIn    []uint64  `json:"true_in"`
	Marginals []float64 `json:"marginals"`
	// Assignment is a model drawn uniformly, as a literal for each variable.
	Assignment []int `json:"assignment"`
}

// tally counts the models in some pages.
type tally struct {
	models uint64
	trueIn [MaxVariables]uint64
}

const maxTasks = 1024

// Count weighs every assignment in one pass.
func Count(ctx context.Context, f Formula, o Options) (Result, error) {
	d := newDiagonal(f)
	tallies := make([]tally, min(d.pages(), maxTasks))
	threads, perTask := min(cmp.Or(o.Threads, machine.Threads()), len(tallies)), d.pages()/len(tallies)
	if err := checkMemory(f, threads, o.MaxMemory); err != nil {
		return Result{}, err
	}
	pool := workers.New(threads)
	defer pool.Close()
	pool.Run(len(tallies), workers.Func(func(worker, task int) {
		tallies[task] = d.tally(ctx, task*perTask, perTask)
		if worker == 0 && o.Progress != nil {
			o.Progress(float64(task) / float64(len(tallies)))
		}
	}))
	if err := ctx.Err(); err != nil {
		return Result{}, err
	}

	r := Result{Variables: f.Variables, Clauses: len(f.Clauses)}
	for _, t := range tallies {
		r.Models += t.models
	}
	if r.Satisfiable = r.Models > 0; !r.Satisfiable {
		return r, nil
	}
	rank, task := rand.New(rand.NewPCG(o.Seed, 0)).Uint64N(r.Models), 0
	for ; rank >= tallies[task].models; task++ {
		rank -= tallies[task].models
	}
	row := d.find(task*perTask, rank)
	r.TrueIn, r.Marginals, r.Assignment = make([]uint64, f.Variables), make([]float64, f.Variables), make([]int, f.Variables)
	for i := range f.Variables {
		for task := range tallies {
			r.TrueIn[i] += tallies[task].trueIn[i]
		}
		r.Marginals[i] = float64(r.TrueIn[i]) / float64(r.Models)
		r.Assignment[i] = (i + 1) * (2*int(row>>i&1) - 1)
	}
	if !f.satisfiedBy(r.Assignment) {
		return Result{}, errors.New("the assignment found does not satisfy the formula: please report this with the file")
	}
	return r, nil
}

func checkMemory(f Formula, threads int, allowed int64) error {
	const processBytes, threadBytes, clauseBytes = 48 << 20, 128 << 10, 512
	need := processBytes + int64(threads)*threadBytes + int64(len(f.Clauses))*clauseBytes
	if allowed > 0 && need > allowed {
		return refusal.Errorf("the count needs %s of memory and %s is allowed by --max-memory: raise it",
			humanize.IBytes(uint64(need)), humanize.IBytes(uint64(allowed)))
	}
	return nil
}

func (d *diagonal) tally(ctx context.Context, firstPage, pages int) (t tally) {
	words, byWord := make([]uint64, d.pageWords()), make([]uint64, d.pageWords())
	for page := firstPage; page < firstPage+pages && ctx.Err() == nil; page++ {
		if !d.weigh(words, page) {
			continue
		}
		var models uint64
		for i, word := range words {
			if word == 0 {
				continue
			}
			count := uint64(bits.OnesCount64(word))
			models, byWord[i] = models+count, byWord[i]+count
			for variable, rows := range &isTrue {
				t.trueIn[variable] += uint64(bits.OnesCount64(word & rows))
			}
		}
		t.models += models
		t.add(uint64(page)<<d.pageBits, models)
	}
	for i, models := range byWord {
		t.add(uint64(i)<<wordBits, models)
	}
	return t
}

// add counts models for the variables that are true in the row.
func (t *tally) add(row, models uint64) {
	for ; row != 0; row &= row - 1 {
		t.trueIn[bits.TrailingZeros64(row)] += models
	}
}

// find returns the model that has so many others before it, from a page on.
func (d *diagonal) find(firstPage int, rank uint64) (row uint64) {
	words := make([]uint64, d.pageWords())
	for page := firstPage; page < d.pages(); page++ {
		if !d.weigh(words, page) {
			continue
		}
		for i, word := range words {
			if count := uint64(bits.OnesCount64(word)); rank >= count {
				rank -= count
				continue
			}
			for range rank {
				word &= word - 1
			}
			return uint64(page)<<d.pageBits | uint64(i<<wordBits|bits.TrailingZeros64(word))
		}
	}
	return 0
}
