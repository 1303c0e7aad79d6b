package workers

import (
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
)

func TestEveryTaskRunsOnce(t *testing.T) {
	for _, threads := range []int{1, 2, 7} {
		pool := New(threads)
		for _, tasks := range []int{1, 2, 100} {
			runs, busy := make([]atomic.Int32, tasks), make([]atomic.Bool, min(threads, tasks))
			pool.Run(tasks, Func(func(worker, task int) {
				if busy[worker].Swap(true) {
					t.Errorf("worker %d runs two tasks at once", worker)
				}
				runs[task].Add(1)
				busy[worker].Store(false)
			}))
			for task := range runs {
				if n := runs[task].Load(); n != 1 {
					t.Errorf("%d threads: task %d of %d ran %d times", threads, task, tasks, n)
				}
			}
		}
		pool.Close()
	}
}

// No task ends before every worker has one, so none has had time to help another.
func TestWorkersStartOnTheirOwnStretches(t *testing.T) {
	const threads, share = 5, 7
	pool := New(threads)
	defer pool.Close()
	var started sync.WaitGroup
	var firsts [threads]sync.Once
	started.Add(threads)
	pool.Run(threads*share, Func(func(worker, task int) {
		firsts[worker].Do(func() {
			if task != worker*share {
				t.Errorf("worker %d starts on task %d", worker, task)
			}
			started.Done()
			started.Wait()
		})
	}))
}

// Jobs this short are mostly over before a helper wakes, so stale signals pile up.
func TestLateHelperJoinsNoFinishedJob(t *testing.T) {
	pool := New(4)
	defer pool.Close()
	var results [4]int
	for job := 1; job <= 20000; job++ {
		pool.Run(len(results), Func(func(_, task int) { results[task]++ }))
		if results != [4]int{job, job, job, job} {
			t.Fatalf("after job %d the tasks have run %v times", job, results)
		}
	}
}

var tiny = 1e-160

func keepsDenormals() bool { return tiny*tiny > 0 }

func TestDenormalsAreFlushedInTasksOnly(t *testing.T) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	pool := New(3)
	defer pool.Close()
	flushes := runtime.GOARCH == "amd64" || runtime.GOARCH == "arm64"
	pool.Run(50, Func(func(worker, _ int) {
		if keepsDenormals() == flushes {
			t.Errorf("worker %d has the wrong mode", worker)
		}
	}))

	others := make(chan bool)
	for range 64 {
		go func() { others <- keepsDenormals() }()
	}
	for range 64 {
		if !<-others || !keepsDenormals() {
			t.Error("the mode leaked out of the pool")
		}
	}
}
