package cluster

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/check/oracle"
	"github.com/merw-bench/merw/internal/model"
)

// pottsRing has these couplings within a row and between rows. It may forbid symbol 1 beside itself.
func pottsRing(width, symbols int, jh, jv float64, forbids bool) model.Strip {
	energies := func(j float64) (table [][]float64) {
		for symbol := range symbols {
			table = append(table, make([]float64, symbols))
			table[symbol][symbol] = -j
		}
		return table
	}
	bond := model.Bond{Energy: energies(jh), Pairs: model.Chain(width, 1, true)}
	if forbids {
		bond.Energy[1][1] = math.Inf(1)
	}
	return model.Strip{Width: width, Beta: 1, Site: make([]float64, symbols), Vertical: energies(jv), Bonds: []model.Bond{bond}, Cyclic: true}
}

func stripRequest(strip model.Strip, reduced bool, ranks int) backends.Request {
	r := request(strip.Width, ranks)
	r.Basis, r.Vectors = strip.Basis(), 3
	if reduced {
		r.Sublattices = must(strip.Sublattices(func(_, _ int) bool { return true }))
	}
	return r
}

// checkStrip holds a pair table and a product against their closed forms. It reports whether the table took the slow way.
func checkStrip(t rapid.TB, cluster job, strip model.Strip, r backends.Request, spares int) (slow bool) {
	plan, transfer := must(cluster.Plan(r)), strip.Transfer()
	ladder := oracle.Ladder{Basis: r.Basis, Operator: transfer.Operator(transfer.LogScale), Input: transfer.Start}
	space := must(cluster.Open(r))
	defer space.Close()
	matrix, input, x, room := must(space.Compile(ladder.Operator)), must(space.Compile(ladder.Input)), must(space.NewVector()), newVectors(space, spares)
	for attempt := 0; ; attempt++ {
		space.Fill(x, 1)
		input.Apply(x, x, 1)
		table, finish, err := backends.Pairs(space, plan.Layout, matrix, x, room, r.Window)
		finish(1)
		if worst := ladder.ProductError(space, plan.Layout, x); err != nil || !(worst < 1e-12) {
			t.Fatalf("%+v: relative error %g in the product, %v", r, worst, err)
		}
		if table == nil && attempt == 0 {
			continue
		}
		if worst := oracle.WorstRelative(table, ladder.Pairs(r.Window)); !(worst < 1e-10) {
			t.Fatalf("%+v: relative error %g in the table", r, worst)
		}
		if peak := space.Usage().PeakBytes; spares == 2 && peak > plan.HostBytes {
			t.Fatalf("%+v: a rank held %d bytes, above its plan of %d", r, peak, plan.HostBytes)
		}
		return attempt > 0
	}
}

func newVectors(space backends.Space, count int) (vectors []eigen.Vector) {
	for range count {
		vectors = append(vectors, must(space.NewVector()))
	}
	return vectors
}

func TestAnyStorageOnAnyRanks(t *testing.T) {
	cluster := startJob(t, ownHosts(11)...)
	rapid.Check(t, func(t *rapid.T) {
		symbols, reduced := rapid.IntRange(2, 3).Draw(t, "symbols"), rapid.Bool().Draw(t, "reduced")
		forbids := rapid.Bool().Draw(t, "forbids") || symbols == 2 && !reduced
		width := map[int]int{2: 16, 3: 10}[symbols]
		if !reduced {
			width += rapid.IntRange(-3, 1).Draw(t, "more sites")
		}
		strip := pottsRing(width, symbols, 0.4, rapid.SampledFrom([]float64{0.7, -0.5}).Draw(t, "jv"), forbids)
		r := stripRequest(strip, reduced, rapid.IntRange(2, 11).Draw(t, "ranks"))
		r.Window.Mid = rapid.IntRange(1, width-1).Draw(t, "mid")
		r.Window.Before = rapid.IntRange(0, 1).Draw(t, "before")
		r.Window.After = rapid.IntRange(1, min(2, width-r.Window.Mid)).Draw(t, "after")
		checkStrip(t, cluster, strip, r, 2)
	})
}

// These vectors take several strips, batches and slabs on each rank, and groups above the window.
func TestLongVectorsOnUnevenRanks(t *testing.T) {
	cluster := startJob(t, ownHosts(20)...)
	for _, c := range []struct {
		strip         model.Strip
		ranks, spares int
		reduced, slow bool
	}{
		{pottsRing(22, 2, 0.8, 0.8, false), 3, 0, true, false},
		{pottsRing(22, 2, 0.8, 0, false), 5, 0, true, true},
		{pottsRing(22, 2, 0.8, 1e-9, false), 3, 2, true, true},
		{pottsRing(14, 3, 1, 1, false), 4, 0, true, false},
		{pottsRing(14, 3, 1, 1, false), 20, 2, false, false},
		{pottsRing(28, 2, 0.1, 0.3, true), 3, 2, false, false},
	} {
		r := stripRequest(c.strip, c.reduced, c.ranks)
		r.Window = backends.Window{Mid: r.Sites / 2, Before: 1, After: 1}
		if ranks := must(cluster.Plan(r)).Ranks; ranks != c.ranks {
			t.Errorf("%+v: %d ranks hold a share", r, ranks)
		}
		if slow := checkStrip(t, cluster, c.strip, r, c.spares); slow != c.slow {
			t.Errorf("%+v: the slow way is %t", r, slow)
		}
	}
}

// A checkpoint then goes between one process and any number of ranks as a plain copy.
func TestLayoutIsThatOfOneProcess(t *testing.T) {
	cluster := startJob(t, ownHosts(5)...)
	for _, strip := range []model.Strip{pottsRing(16, 3, 1, 1, false), pottsRing(40, 2, 1, 1, true)} {
		r := stripRequest(strip, false, 1)
		r.Window = backends.Window{Mid: r.Sites / 2, Before: 3, After: 3}
		alone := must(cluster.Plan(r))
		r.Ranks = 5
		shared := must(cluster.Plan(r))
		if shared.Ranks != 5 || !slices.EqualFunc(alone.Layout.Groups, shared.Layout.Groups, func(a, b backends.Group) bool { return a.Sites == b.Sites }) {
			t.Errorf("width %d on %d ranks has other groups", r.Sites, shared.Ranks)
		}
	}
}

// The cost model of the report rests on this count too.
func TestBytesThatStripsSend(t *testing.T) {
	for reduced, strip := range map[bool]model.Strip{false: pottsRing(13, 3, 1, 1, false), true: pottsRing(24, 2, 1, 1, false)} {
		cluster := startJob(t, ownHosts(3)...)
		r := stripRequest(strip, reduced, 0)
		space := must(cluster.Open(r))
		x := must(space.NewVector())
		space.Fill(x, 1)
		must(space.Compile(strip.Transfer().Operator(strip.Transfer().LogScale))).Apply(x, x, 1)
		sent := float64(cluster.board.sentBytes) / float64(8*must(cluster.Plan(r)).Layout.Length())
		if math.Abs(sent/(2*(1-1.0/3))-1) > 0.02 || space.Usage().CommunicationSeconds <= 0 {
			t.Errorf("reduced %t: sent %.3f vectors in %g s", reduced, sent, space.Usage().CommunicationSeconds)
		}
		if err := space.Close(); err != nil {
			t.Error(err)
		}
	}
}

func TestMemoryOfStripsFallsWithRanks(t *testing.T) {
	cluster := startJob(t, ownHosts(24)...)
	for _, c := range []struct {
		strip   model.Strip
		reduced bool
	}{{pottsRing(42, 2, 1, 1, false), true}, {pottsRing(24, 3, 1, 1, false), false}, {pottsRing(54, 2, 1, 1, true), false}} {
		r := stripRequest(c.strip, c.reduced, 1)
		r.Window = backends.Window{Mid: r.Sites / 2, Before: 3, After: 3}
		whole := must(cluster.Plan(r))
		for _, r.Ranks = range []int{2, 7, 24} {
			ranks := int64(r.Ranks)
			if share := must(cluster.Plan(r)).HostBytes; share < 3*8*whole.Layout.Length()/ranks || share > whole.HostBytes*125/100/ranks {
				t.Errorf("width %d: each of %d ranks takes %d bytes, and one process %d", r.Sites, ranks, share, whole.HostBytes)
			}
		}
	}
}
