package report

import (
	"slices"
	"strings"
	"testing"

	"github.com/merw-bench/merw/bench/internal/record"
	"github.com/merw-bench/merw/bench/internal/report/reporttest"
)

func onRanks(run string, width, ranks int, seconds, communication float64) record.Record {
	r := reporttest.Timed(run, record.Scaling, "mpi", width, seconds)
	r.Ranks, r.Threads, r.CommunicationSeconds = ranks, ranks, communication
	return r
}

func scalingRun() []record.Record {
	return []record.Record{
		onRanks("r1", 30, 4, 3.6, 0.6), onRanks("r1", 30, 2, 8, 1), onRanks("r1", 30, 1, 12, 0), onRanks("r1", 29, 2, 3, 0.5), onRanks("r1", 28, 1, 2.7, 0),
		reporttest.Timed("r1", record.Scaling, "simd", 30, 5),
	}
}

func TestScalingTables(t *testing.T) {
	wantAll(t, render(t, "markdown", scalingRun()...),
		"| 30 | 2 | 8.00 s | 1.00 s | 75% | 1.60× |", // strong: 12 s / (2 × 8 s), and 8 s / 5 s
		"| 29 | 2 | 3.00 s | 500 ms | 90% |",         // weak: 2.7 s / 3 s
		// Half the ranks mix for 6 s, and send 4/3 as much in 0.8 s.
		"| 30 | mpi×2 | 2 | 8.00 s | −3% +3% | 1.00 s | −15% |",
		// 36/30 × 32 × 4/128 × 3 s of arithmetic, and 2^37 bytes at 12.5 GB/s.
		"| 36 | 256 GiB | 2 | 3.60 s | 11.0 s | 14.6 s | 29.2 s |", "A projection, not a measurement")

	weak := figure(t, scalingRun(), "box_scaling_weak").Series
	if len(weak) != 2 || len(weak[0].Points) != 3 || len(weak[1].Points) != 2 || weak[1].Points[1].Y != 0.6 {
		t.Errorf("got %+v", weak)
	}
}

func TestScalingStaysWithinARun(t *testing.T) {
	text := render(t, "markdown", onRanks("r1", 20, 1, 4, 0), onRanks("r2", 20, 2, 3, 1))
	if strings.Contains(text, "Efficiency |") || !strings.Contains(text, "| 20 | mpi | 1 | 4.00 s | −3% +3% | – | – |") {
		t.Error(text)
	}
	alone := slices.DeleteFunc(scalingRun(), func(r record.Record) bool { return r.Ranks > 1 })
	if text := render(t, "markdown", alone...); strings.Contains(text, "projection") {
		t.Errorf("a projection without communication: %s", text)
	}
}

func TestSublatticesHaveTheirOwnCostModel(t *testing.T) {
	records := scalingRun()
	for _, r := range []record.Record{onRanks("r1", 32, 2, 1.5, 0.5), onRanks("r1", 32, 1, 2.5, 0)} {
		r.Reduction = "sublattice"
		records = append(records, r)
	}
	// At width 32 there are 1162 orbits of 64 symmetries on either half, in tiles of 8.
	if got := jobOf(records[len(records)-1].Case).vectorBytes; got != 1168*1168*64*8 {
		t.Errorf("a vector has %v bytes", got)
	}
	wantAll(t, render(t, "markdown", records...),
		"| 32 | mpi | 1 | 2.50 s | −3% +3% | – | −20% |",                                                               // one rank mixes for twice the 1 s of two
		"| 36 | 256 GiB | 2 | 3.60 s | 11.0 s | 14.6 s | 29.2 s |", "in f64 on sublattices", "| 48 | 21.9 TiB | 175 |") // 176,906 orbits of 96
}
