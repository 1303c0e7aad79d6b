package bench

import (
	"context"
	"time"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/eigen"
)

// trial is a case with the means to measure it.
type trial struct {
	record.Case
	library                string
	obstacle               error // why it cannot run here, if it cannot
	hostBytes, deviceBytes int64
	device                 int64 // free bytes on the device it runs on
	once                   bool  // a single sample and no warm-up, where time is not the point or is long
	sweep                  sweepSource
	open                   func(context.Context) (runner, error)
}

// sweepsHost reports whether the trial's own sweep is that of one process in main memory.
func (t trial) sweepsHost() bool { return t.sweep == ownSweep && t.device == 0 && t.Ranks == 0 }

// sweepSource says what a trial's time is set against.
type sweepSource int

const (
	noSweep sweepSource = iota
	ownSweep
	// hostSweep is for the backends whose own sweep would be slower than the machine allows.
	hostSweep
)

// runner is an open trial.
type runner interface {
	// sample times the work once, and checks the result that it timed.
	sample(context.Context) (outcome, error)
	close() error
}

// outcome is one sample.
type outcome struct {
	record.Record // the check, the memory figures, and what else is known; Seconds is the time
	bytes, flops  float64
}

// productWork is the useful work of one Ising product: the vector is read and written
// once, each site costs a multiplication and an addition, and each diagonal a multiplication.
func productWork(c record.Case, layout backends.Layout) (bytes, flops float64) {
	length := float64(layout.Length())
	return 2 * length * float64(eigen.Precision(c.Precision).Bytes()), float64(2*c.Width+2) * length
}

// meanSeconds times work, leaving out prepare. Short work is repeated until the clock can resolve it.
func meanSeconds(prepare, work func()) float64 {
	const minimum = 2 * time.Millisecond
	var total time.Duration
	count := 0
	for ; total < minimum; count++ {
		prepare()
		start := time.Now()
		work()
		total += time.Since(start)
	}
	return total.Seconds() / float64(count)
}
