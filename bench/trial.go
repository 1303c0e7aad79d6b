package bench

import (
	"context"
	"fmt"
	"time"

	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/eigen"
)

// trial is a case with the means to measure it.
type trial struct {
	record.Case
	runner
	// open, if set, makes the runner, for a trial that holds something between samples.
	open     func(context.Context) (runner, error)
	library  string
	obstacle error // why it cannot run here, if it cannot
	once     bool  // a single sample and no warm-up, where time is not the point or is long

	hostBytes, deviceBytes, freeDeviceBytes int64
	// Only the fastest backend sweeps main memory as fast as the machine allows, so the others
	// are set against its sweep.
	lendsSweep, borrowsSweep bool
}

// runner does the work of a trial. Only sample is required.
type runner struct {
	// sample times the work once, and checks the result that it timed.
	sample func(context.Context) (outcome, error)
	sweep  func() (seconds float64)
	close  func() error
}

// outcome is one sample.
type outcome struct {
	record.Record // the check, the memory figures, and what else is known; Seconds is the time
	bytes, flops  float64
}

// failure says why the sample did not pass its check, or is empty.
func (o outcome) failure() string {
	if !(o.CheckError <= o.CheckTolerance) {
		return fmt.Sprintf("the error against %s is %.3g, above the tolerance %.3g", o.Check, o.CheckError, o.CheckTolerance)
	}
	return o.Failure
}

// productWork is the useful work of one Ising product: the vector is read and written
// once, each site costs a multiplication and an addition, and each diagonal a multiplication.
func productWork(c record.Case, entries int64) (bytes, flops float64) {
	length := float64(entries)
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
