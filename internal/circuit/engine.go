package circuit

import (
	"context"
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/sys/workers"
)

// pagedSpace is a Space in main memory. It lends out its entries and threads for the work that is no product.
type pagedSpace interface {
	backends.Space
	// Pages is the entries of x in order, in pieces of one length, which is a power of two.
	Pages(x eigen.Vector) [][]float64
	Pool() *workers.Pool
	// Interpreter applies operators in place, without the cost of compiling them.
	Interpreter() func(x eigen.Vector, operator backends.Operator)
}

// engine is a backend's Space, with what a circuit needs besides. Once its context has ended,
// operations leave meaningless values.
type engine struct {
	pagedSpace
	ctx      context.Context
	width    int
	buffers  [][]float64 // by worker
	multiply func(x eigen.Vector, operator backends.Operator)
	progress func(operations int)
	done     int
}

const maxTasks = 256

// taskCount ignores the number of threads, so that sums are always added in the same order.
func taskCount(units int) int { return min(units, max(16, min(units/32, maxTasks))) }

// each shares units of work among the threads.
func (e *engine) each(units int, do func(worker, task, unit int)) {
	tasks := taskCount(units)
	e.Pool().Run(tasks, workers.Func(func(worker, task int) {
		for unit := task * units / tasks; unit < (task+1)*units/tasks && e.ctx.Err() == nil; unit++ {
			do(worker, task, unit)
		}
	}))
}

func (e *engine) eachPage(x *state, do func(page int, entries []float64)) {
	e.each(len(x.pages), func(_, _, page int) { do(page, x.pages[page]) })
}

func (e *engine) scratch(worker, length int) []float64 {
	e.buffers[worker] = slices.Grow(e.buffers[worker], length)
	return e.buffers[worker][:length]
}

func (e *engine) newStates(count int) ([]*state, error) {
	states := make([]*state, count)
	for i := range states {
		vector, err := e.NewVector()
		if err != nil {
			return nil, err
		}
		pages := e.Pages(vector)
		states[i] = &state{vector: vector, pages: pages, pageBits: bits.TrailingZeros(uint(len(pages[0])))}
	}
	return states, nil
}

// reset gives the row of zeros weight 1, and the others none. Every path begins and ends there.
func (e *engine) reset(x *state) {
	x.form = form{}
	e.eachPage(x, func(_ int, entries []float64) { clear(entries) })
	x.pages[0][0] = 1
}

func (e *engine) assign(dst, src *state) {
	dst.form = src.form
	e.eachPage(dst, func(page int, entries []float64) { copy(entries, src.pages[page]) })
}

// advance takes x through the steps, from the last to the first if it is going backward.
func (e *engine) advance(x *state, steps []*step, backward bool) error {
	order := slices.All(steps)
	if backward {
		order = slices.Backward(steps)
	}
	for _, s := range order {
		if e.ctx.Err() != nil {
			break
		}
		if e.makeRoom(x, s.reach); x.logarithmic {
			e.applyToLogarithms(x, s.operator(backward))
		} else {
			e.multiply(x.vector, s.operator(backward))
		}
		if e.done++; e.progress != nil {
			e.progress(e.done)
		}
	}
	return e.ctx.Err()
}

func open(ctx context.Context, backend backends.Backend, request backends.Request, progress func(int)) (*engine, error) {
	space, err := backend.Open(request)
	if err != nil {
		return nil, err
	}
	paged, ok := space.(pagedSpace)
	if !ok {
		return nil, errors.Join(fmt.Errorf("backend %s cannot run circuits", backend.Traits().Name), space.Close())
	}
	return &engine{
		pagedSpace: paged, ctx: ctx, width: request.Sites, progress: progress,
		buffers: make([][]float64, request.Threads), multiply: paged.Interpreter(),
	}, nil
}
