// Package workers runs numbered tasks on a fixed set of threads.
//
// Each worker starts on its own stretch of the tasks, in order, and then helps with those of others. So from one
// job to the next a thread keeps to the same part of a vector, which is then in its caches and, if it touched
// that part first, on its NUMA node.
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
	// stretches has one for each worker that the job has asked.
	stretches []stretch
	spin      time.Duration
	count     func(tasks int)
}

// stretch is the tasks that are left of a worker's share. It fills a pair of cache lines.
type stretch struct {
	next atomic.Int64
	end  int64
	_    [112]byte
}

// helper is a worker other than the caller.
type helper struct {
	wake chan struct{}
	// asked is cleared by the helper as it joins a job, or by Run if the tasks ran out before that.
	asked atomic.Bool
}

// New starts a pool. It must be closed.
func New(threads int) *Pool {
	p := &Pool{done: make(chan struct{}, threads), stretches: make([]stretch, max(1, threads))}
	// Waking a sleeping thread takes longer than a pass over a vector that fits the cache.
	// Spinning only helps while every worker has a processor to itself.
	if threads <= runtime.GOMAXPROCS(0) {
		p.spin = 100 * time.Microsecond
	}
	for worker := 1; worker < threads; worker++ {
		h := &helper{wake: make(chan struct{}, 1)}
		p.helpers = append(p.helpers, h)
		go func() {
			runtime.LockOSThread() // the system keeps a thread near its memory, and Go would not keep a goroutine there
			defer runtime.UnlockOSThread()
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

// Counting is a pool that runs nothing, and reports how many tasks each job has. It shows how work would be
// cut on a machine that is not at hand.
func Counting(count func(tasks int)) *Pool { return &Pool{count: count} }

// Run does tasks 0..tasks-1 and returns when all have finished. It does not allocate.
func (p *Pool) Run(tasks int, job Job) {
	if p.count != nil {
		p.count(tasks)
		return
	}
	helpers := p.helpers[:max(0, min(len(p.helpers), tasks-1))]
	p.job, p.stretches = job, p.stretches[:len(helpers)+1]
	for i := range p.stretches {
		p.stretches[i].next.Store(int64(tasks * i / len(p.stretches)))
		p.stretches[i].end = int64(tasks * (i + 1) / len(p.stretches))
	}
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
	for i := range p.stretches {
		for s := &p.stretches[(worker+i)%len(p.stretches)]; s.next.Load() < s.end; {
			if task := s.next.Add(1) - 1; task < s.end {
				p.job.Do(worker, int(task))
			}
		}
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
