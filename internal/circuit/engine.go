package circuit

import (
	"context"
	"slices"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/host"
	"github.com/merw-bench/merw/internal/sys/workers"
)

// engine is the solver's Space, with what a circuit needs besides. Once its context has ended,
// operations leave meaningless values.
type engine struct {
	host.Paged[float64]
	ctx      context.Context
	width    int
	buffers  [][]float64 // by worker
	progress func(operations int)
	done     int
}

func (e *engine) pages() int { return 1 << (e.width - e.PageBits()) }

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
	e.each(e.pages(), func(_, _, page int) { do(page, e.Page(x.vector, page)) })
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
		states[i] = &state{vector: vector}
	}
	return states, nil
}

// reset gives the row of zeros weight 1, and the others none. Every path begins and ends there.
func (e *engine) reset(x *state) {
	x.form = form{}
	e.eachPage(x, func(_ int, entries []float64) { clear(entries) })
	e.Page(x.vector, 0)[0] = 1
}

func (e *engine) assign(dst, src *state) {
	dst.form = src.form
	e.eachPage(dst, func(page int, entries []float64) { copy(entries, e.Page(src.vector, page)) })
}

// logEntry is the logarithm of a row's weight, less x.logScale().
func (e *engine) logEntry(x *state, row uint64) float64 {
	page := e.Page(x.vector, int(row>>e.PageBits()))
	return x.log(page[row&uint64(len(page)-1)])
}

// advance takes x through the steps, from the last to the first if it is going backward.
func (e *engine) advance(x *state, steps []step, backward bool) error {
	order := slices.All(steps)
	if backward {
		order = slices.Backward(steps)
	}
	for _, s := range order {
		if e.ctx.Err() != nil {
			break
		}
		e.makeRoom(x, s.reach())
		s.apply(e, x, backward)
		if e.done++; e.progress != nil {
			e.progress(e.done)
		}
	}
	return e.ctx.Err()
}

func open(ctx context.Context, backend backends.Backend, config backends.Config, progress func(int)) (*engine, error) {
	space, err := backend.Open(config)
	if err != nil {
		return nil, err
	}
	return &engine{
		Paged: space.(host.Paged[float64]), ctx: ctx, width: config.Width,
		buffers: make([][]float64, config.Threads), progress: progress,
	}, nil
}
