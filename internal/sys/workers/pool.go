// Package workers runs numbered tasks on a fixed set of threads.
//
// Tasks run with denormal numbers flushed to zero, because at strong coupling they would slow the
// arithmetic a hundredfold. The caller's floating-point mode is restored before Run returns.
package workers

import (
	"runtime"
	"sync/atomic"
	"time"
)

// Job is work cut into tasks. No two tasks run on the same worker at once.
type Job interface {
	Do(worker, task int)
}

// Func is a Job made of a function.
type Func func(worker, task int)

// Do implements Job.
func (f Func) Do(worker, task int) { f(worker, task) }

// Pool is a set of workers, of which the caller of Run is number 0.
type Pool struct {
	helpers []*helper
	done    chan struct{}
	job     Job
	tasks   int64
	next    atomic.Int64
	spin    time.Duration
}

// helper is a worker other than the caller.
type helper struct {
	wake chan struct{}
	// asked is cleared by the helper as it joins a job, or by Run if the tasks ran out before that.
	asked atomic.Bool
}

// New starts a pool. It must be closed.
func New(threads int) *Pool {
	p := &Pool{done: make(chan struct{}, threads)}
	// Waking a sleeping thread takes longer than a pass over a vector that fits the cache.
	// Spinning only helps while every worker has a processor to itself.
	if threads <= runtime.GOMAXPROCS(0) {
		p.spin = 100 * time.Microsecond
	}
	for worker := 1; worker < threads; worker++ {
		h := &helper{wake: make(chan struct{}, 1)}
		p.helpers = append(p.helpers, h)
		go func() {
			for p.await(h.wake) {
				if h.asked.Swap(false) {
					p.work(worker)
					p.done <- struct{}{}
				}
			}
		}()
	}
	return p
}

// Run does tasks 0..tasks-1 and returns when all have finished. It does not allocate.
func (p *Pool) Run(tasks int, job Job) {
	p.job, p.tasks = job, int64(tasks)
	p.next.Store(0)
	helpers := p.helpers[:min(len(p.helpers), tasks-1)]
	for _, h := range helpers {
		h.asked.Store(true)
		select {
		case h.wake <- struct{}{}:
		default: // it has yet to take the last signal, which serves for this job too
		}
	}
	p.work(0)
	for _, h := range helpers {
		if !h.asked.Swap(false) {
			p.await(p.done)
		}
	}
}

func (p *Pool) work(worker int) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	defer restoreMode(flushDenormals())
	for task := p.next.Add(1) - 1; task < p.tasks; task = p.next.Add(1) - 1 {
		p.job.Do(worker, int(task))
	}
}

// await receives a signal, and reports false if the channel is closed instead.
func (p *Pool) await(signals chan struct{}) bool {
	for start := time.Now(); len(signals) == 0 && time.Since(start) < p.spin; {
		continue
	}
	_, open := <-signals
	return open
}

// Close stops the workers.
func (p *Pool) Close() {
	for _, h := range p.helpers {
		close(h.wake)
	}
	p.helpers = nil
}
