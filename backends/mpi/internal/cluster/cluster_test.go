package cluster

import (
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/conformance"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/check/oracle"
	_ "github.com/merw-bench/merw/internal/check/seeded"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

func TestConformance(t *testing.T) {
	for name, c := range map[string]struct {
		seats         []Seat
		exchange, isa string
		maxSymbols    int // the exchanges are only for two
		widths        []int
	}{
		"one rank":          {ownHosts(1), "", "", 3, []int{2}},
		"pair":              {ownHosts(2), "", "", 2, []int{7, 8, 11}},
		"pair on one host":  {oneHost(2), "", "", 2, []int{7, 8, 11}},
		"pair by transpose": {oneHost(2), "transpose", "go", 2, []int{7, 9}},
		"three":             {ownHosts(3), "", "", 0, []int{12}},
		"four":              {ownHosts(4), "", "", 2, []int{8, 9}},
		"eight":             {oneHost(8), "", "go", 2, []int{10}},
		"sixteen":           {oneHost(16), "pairwise", "go", 2, []int{10}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Setenv(exchangeVariable, c.exchange)
			cluster := startJob(t, c.seats...)
			cluster.maxSymbols = c.maxSymbols
			if err := conformance.Check(cluster, backends.Config{Threads: 2, ISA: c.isa}, c.widths...); err != nil {
				t.Error(err)
			}
		})
	}
}

func request(sites, ranks int) backends.Request {
	return backends.Request{
		Basis: backends.Basis{Sites: sites, Symbols: 2}, Vectors: 1,
		Config: backends.Config{Precision: eigen.Float64, Threads: 2, Ranks: ranks},
	}
}

func must[V any](value V, err error) V {
	if err != nil {
		panic(err)
	}
	return value
}

// openLadder opens a space for a cylinder, and returns its matrix and the vector that the closed forms start from.
func openLadder(cluster job, r backends.Request, jv float64) (backends.Space, eigen.Operator, eigen.Vector, oracle.Ladder) {
	ising := model.Ising{Width: r.Sites, Jh: 0.3, Jv: jv, Mu: 0.2, Beta: 1, Cyclic: true}
	if r.FlipSymmetric {
		ising.Mu = 0
	}
	transfer := ising.Strip().Transfer()
	ladder := oracle.Ladder{Basis: r.Basis, Operator: transfer.Operator(transfer.LogScale), Input: transfer.Start}
	space := must(cluster.Open(r))
	x := must(space.NewVector())
	space.Fill(x, 1)
	must(space.Compile(ladder.Input)).Apply(x, x, 1)
	return space, must(space.Compile(ladder.Operator)), x, ladder
}

func checkPairs(t rapid.TB, cluster job, r backends.Request, jv float64) {
	plan := must(cluster.Plan(r))
	space, matrix, x, ladder := openLadder(cluster, r, jv)
	defer space.Close()
	table, finish, err := backends.Pairs(space, plan.Layout, matrix, x, nil, r.Window)
	if worst := oracle.WorstRelative(table, ladder.Pairs(r.Window)); err != nil || worst > 1e-12 {
		t.Fatalf("%+v: relative error %g in the table, %v", r, worst, err)
	}
	finish(1)
	if worst := ladder.ProductError(space, plan.Layout, x); worst > 1e-12 {
		t.Fatalf("%+v: relative error %g in the product", r, worst)
	}
	if peak := space.Usage().PeakBytes; peak > plan.HostBytes {
		t.Fatalf("%+v: a rank held %d bytes, above its plan of %d", r, peak, plan.HostBytes)
	}
}

// The window may lie below, across or among the sites that number the ranks, on any part of the job.
func TestAnyWindowOnAnyRanks(t *testing.T) {
	clusters := []job{startJob(t, ownHosts(16)...), startJob(t, oneHost(16)...)}
	rapid.Check(t, func(t *rapid.T) {
		cluster := clusters[rapid.IntRange(0, 1).Draw(t, "on one host")]
		r := request(rapid.IntRange(7, 13).Draw(t, "width"), 1<<rapid.IntRange(1, 4).Draw(t, "rank sites"))
		r.ISA, r.FlipSymmetric = "go", rapid.Bool().Draw(t, "symmetric")
		r.Window.Mid = rapid.IntRange(0, r.Sites-1).Draw(t, "mid")
		r.Window.Before = rapid.IntRange(0, min(6, r.Window.Mid)).Draw(t, "before")
		r.Window.After = rapid.IntRange(1, min(4, r.Sites-r.Window.Mid)).Draw(t, "after")
		checkPairs(t, cluster, r, rapid.SampledFrom([]float64{0.4, -0.4}).Draw(t, "jv"))
	})
}

// A long vector is collected in several batches: fewer than there are ranks, or more.
func TestHighWindowOfLongVector(t *testing.T) {
	for _, c := range []struct {
		width, mid int
		seats      []Seat
	}{{22, 21, oneHost(4)}, {23, 20, ownHosts(2)}, {23, 19, ownHosts(4)}} {
		cluster, r := startJob(t, c.seats...), request(c.width, 0)
		r.Window = backends.Window{Mid: c.mid, Before: 1, After: min(3, c.width-c.mid)}
		checkPairs(t, cluster, r, 0.4)
		checkPairs(t, cluster, r, -0.4)
	}
}

// The cost model of the report rests on these counts, but for the halved last one.
func TestBytesThatProductSends(t *testing.T) {
	for _, c := range []struct {
		ranks     int
		symmetric bool
		vectors   float64
	}{{2, false, 1}, {4, false, 1.5}, {16, true, 1.875}, {2, true, 0.5}} {
		cluster, r := startJob(t, ownHosts(c.ranks)...), request(22, 0)
		r.FlipSymmetric = c.symmetric
		space, matrix, x, _ := openLadder(cluster, r, 0.4)
		matrix.Apply(x, x, 1)
		sent := float64(cluster.board.sentBytes) / float64(8*must(cluster.Plan(r)).Layout.Length())
		if math.Abs(sent/c.vectors-1) > 0.04 || space.Usage().CommunicationSeconds <= 0 {
			t.Errorf("%+v: sent %.3f vectors in %g s", c, sent, space.Usage().CommunicationSeconds)
		}
		if err := space.Close(); err != nil {
			t.Error(err)
		}
	}
}

func TestMoreOperatorsThanSlots(t *testing.T) {
	space := must(startJob(t, ownHosts(2)...).Open(request(8, 0)))
	defer space.Close()
	x := must(space.NewVector())
	operators := []eigen.Operator{must(space.Compile(nil))}
	for i := 1; i < 2*slots; i++ {
		operators = append(operators, must(space.Compile(backends.Operator{{Sites: []int{7}, Diagonal: []float64{0, float64(i)}}})))
	}
	rapid.Check(t, func(t *rapid.T) {
		i, last := rapid.IntRange(0, len(operators)-1).Draw(t, "operator"), []float64{0}
		space.Fill(x, 1)
		operators[i].Apply(x, x, 2)
		if space.Read(x, 255, last); math.Abs(math.Log(last[0]/2)-float64(i)) > 1e-12 {
			t.Fatalf("operator %d gives %v", i, last)
		}
	})
}

func TestMemoryFallsWithRanks(t *testing.T) {
	const fixedBytes = 16 << 20
	cluster := startJob(t, ownHosts(64)...)
	for _, width := range []int{28, 36, 44} {
		r := request(width, 1)
		r.Window = backends.Window{Mid: width / 2, Before: 3, After: 3}
		whole := must(cluster.Plan(r)).HostBytes
		for r.Ranks = 2; r.Ranks <= 64; r.Ranks *= 2 {
			ranks := int64(r.Ranks)
			if share := must(cluster.Plan(r)).HostBytes; share < 8<<width/ranks || share > whole*115/100/ranks+fixedBytes {
				t.Errorf("width %d: each of %d ranks takes %d bytes, and one process %d", width, ranks, share, whole)
			}
		}
	}
}

func TestRanksShareTheirHost(t *testing.T) {
	socket := func(host, processors string, free int64) Seat { return Seat{host, processors, 8, free} }
	cluster := startJob(t, socket("a", "0-7", 900), socket("a", "0-7", 900), socket("a", "8-15", 900), socket("b", "0-7", 400))
	for config, want := range map[backends.Config]backends.Plan{
		{Threads: 8}:            {Ranks: 4, RanksPerHost: 3, RankThreads: 4, FreeRankBytes: 300},
		{Threads: 3}:            {Ranks: 4, RanksPerHost: 3, RankThreads: 3, FreeRankBytes: 300},
		{Ranks: 1, Threads: 99}: {Ranks: 1, RanksPerHost: 1, RankThreads: 8, FreeRankBytes: 900},
	} {
		got, err := cluster.Plan(backends.Request{Config: config})
		if got.Variant = ""; err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%+v: got %+v, %v", config, got, err)
		}
	}
}

func TestPlanCountsRanksThatWork(t *testing.T) {
	cluster := startJob(t, ownHosts(6)...)
	for sites, want := range map[int]int{0: 6, 2: 1, 7: 2, 20: 4} {
		if got := must(cluster.Plan(request(sites, 0))).Ranks; got != want {
			t.Errorf("width %d takes %d ranks, not %d", sites, got, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	cluster, exotic := startJob(t, ownHosts(6)...), request(10, 2)
	exotic.ISA = "vacuum tubes"
	for want, r := range map[string]backends.Request{
		"the job has 6":                  request(10, 8),
		`instruction set "vacuum tubes"`: exotic,
	} {
		if _, err := cluster.Plan(r); !errors.Is(err, refusal.Err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	t.Setenv(exchangeVariable, "pigeons")
	if _, err := cluster.Plan(request(0, 2)); !errors.Is(err, refusal.Err) {
		t.Errorf("an unknown exchange gives %v", err)
	}
}

func TestJobOutlivesFailedAllocation(t *testing.T) {
	cluster := startJob(t, ownHosts(2)...)
	space, err := cluster.Open(request(39, 0))
	if err == nil {
		_, err = space.NewVector()
		err = errors.Join(err, space.Close())
	}
	if err == nil {
		t.Skip("this system lends 2 TiB")
	}
	if !strings.Contains(err.Error(), "cannot allocate") {
		t.Error(err)
	}
	if err := conformance.Check(cluster, backends.Config{}, 8); err != nil {
		t.Error(err)
	}
}
