// Package reporttest makes up records for tests. None of its figures is a measurement.
package reporttest

import (
	"math"
	"time"

	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/machine"
)

// Timed is a valid record of the machine "box", with nine samples within 4% of the median.
func Timed(run, suite, backend string, width int, seconds float64) record.Record {
	var samples []float64
	for i := range 9 {
		samples = append(samples, seconds*(1+float64(i-4)/100))
	}
	return record.Record{
		Format: record.Format, Run: run, Time: time.Date(2001, 2, 3, 4, 5, 6, 0, time.UTC),
		Case:  record.Case{Suite: suite, Model: "ising", Backend: backend, Width: width, Precision: "f64", Threads: 2, J: model.CriticalCoupling},
		Valid: true, Check: "closed form", Score: record.NewScore(samples),
		Machine: record.Machine{Label: "box", Description: machine.Description{CPU: "Made-up CPU", Threads: 2, MemoryBytes: 1 << 30, OS: "linux", Arch: "amd64"}},
		Build:   machine.Build{Version: "v0", Go: "go1"},
	}
}

// Failed turns a record invalid.
func Failed(r record.Record, failure string) record.Record {
	r.Valid, r.Failure, r.Score = false, failure, record.Score{}
	return r
}

// EverySuite is a run of all suites on one machine.
func EverySuite(label, run string) (records []record.Record) {
	add := func(suite, backend string, width int, slowness float64) *record.Record {
		r := Timed(run, suite, backend, width, slowness*math.Ldexp(1e-9, width))
		r.Machine.Label, r.PeakBytes, r.Sweeps = label, 8<<width, 3*slowness
		records = append(records, r)
		return &records[len(records)-1]
	}
	for width := 10; width <= 30; width += 4 {
		for _, suite := range []string{record.Matvec, record.Reduced, record.Solve, record.Pairs} {
			add(suite, "simd", width, 1).Variant = "avx512"
			add(suite, "simd", width, 1.5).Variant = "avx2"
			add(suite, "blas", width, 3).Library = "OpenBLAS"
			add(suite, "purego", width, 6)
		}
		add(record.PeerMatvec, "simd", width, 1)
		for i, peer := range []string{"numpy", "numpy-system", "qsim", "qulacs"} {
			r := add(record.PeerMatvec, peer, width, float64(int(4)<<i))
			r.Precision, r.Library = "complex64", peer+" 1.0, with the settings that suit it best"
		}
	}
	add(record.PeerSolve, "simd", 20, 1).Solver = "auto"
	add(record.PeerSolve, "scipy", 20, 40).PeakResidentBytes = 160 << 20
	add(record.Threads, "simd", 26, 1.6).Threads = 1
	add(record.Threads, "simd", 26, 1)
	add(record.Widest, "simd", 33, 50).Solution = &record.Solution{LogLambda: 30.5, Matvecs: 40, Solver: "power"}
	for _, width := range []int{12, 16} {
		for _, solver := range []string{"lanczos", "power"} {
			r := add(record.Memory, "simd", width, 1)
			r.Solver, r.Errors = solver, &record.Errors{Total: math.Ldexp(1, -width)}
			r.PeakResidentBytes = int64(len(solver)) << (width + 8)
		}
	}
	for _, width := range []int{13, 14} {
		for _, j := range []float64{0.2, model.CriticalCoupling, 0.6} {
			for sites := 1; sites <= 3; sites++ {
				r := add(record.Accuracy, "simd", width, 1)
				r.J, r.Before, r.After = j, sites, sites
				r.Errors = &record.Errors{Entropy: j / float64(width*sites)}
				r.Solution = &record.Solution{Table: make([]float64, 1<<(2*sites))}
				r.Solution.Table[1] = j * float64(width) / 100
			}
		}
	}
	return records
}
