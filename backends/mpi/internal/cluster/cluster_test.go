package cluster

import (
	"errors"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/conformance/conformancetest"
	"github.com/merw-bench/merw/internal/check/oracle"
	_ "github.com/merw-bench/merw/internal/check/seeded"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

func TestConformance(t *testing.T) {
	for name, c := range map[string]struct {
		seats         []Seat
		exchange, isa string
		widths        []int // besides 2 and 3
	}{
		"one rank":          {ownHosts(1), "", "", nil},
		"pair":              {ownHosts(2), "", "", []int{5, 11, 12, 22}},
		"pair by transpose": {ownHosts(2), "transpose", "go", []int{4, 9}},
		"four":              {ownHosts(4), "", "", []int{4, 5, 6, 7, 13, 22}},
		"eight in pairs":    {ownHosts(8), "pairwise", "go", []int{4, 10}},
		"sixteen":           {ownHosts(16), "", "go", []int{5, 11}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Setenv(exchangeVariable, c.exchange)
			conformancetest.Run(t, startJob(t, c.seats...), backends.Config{Threads: 2, ISA: c.isa}, 3, c.widths...)
		})
	}
}

// openVector opens a space with one vector.
func openVector(t rapid.TB, backend backends.Backend, config backends.Config) (backends.Space, backends.Vector) {
	space, err := backend.Open(config)
	if err != nil {
		t.Fatal(err)
	}
	x, err := space.NewVector()
	if err != nil {
		t.Fatal(err)
	}
	return space, x
}

func critical(width int) lattice.Layer {
	return lattice.Ising{Width: width, Jh: lattice.CriticalCoupling, Jv: lattice.CriticalCoupling, Beta: 1, Cyclic: true}.Transfer().Layer
}

// The window may lie below, across or among the sites that number the ranks, on any part of the job.
func TestAnyWindowOnAnyRanks(t *testing.T) {
	cluster := startJob(t, ownHosts(16)...)
	rapid.Check(t, func(t *rapid.T) {
		config := backends.Config{Width: rapid.IntRange(5, 13).Draw(t, "width"), Precision: backends.Float64, ISA: "go"}
		config.Ranks, config.Folded = 1<<rapid.IntRange(1, 4).Draw(t, "rank sites"), rapid.Bool().Draw(t, "folded")
		window := lattice.Window{Mid: rapid.IntRange(0, config.Bits()-1).Draw(t, "mid")}
		window.Before = rapid.IntRange(0, window.Mid).Draw(t, "before")
		window.After = rapid.IntRange(1, min(4, config.Bits()-window.Mid)).Draw(t, "after")
		layer, input := critical(config.Width), lattice.Diagonal{Bond: 0.1}
		if !config.Folded {
			layer.Flip, input.Field = rapid.Bool().Draw(t, "flip"), 0.2
		}

		space, x := openVector(t, cluster, config)
		defer space.Close()
		space.Fill(x, input)
		table, _ := space.Pairs(x, layer, window)
		if worst := oracle.WorstRelative(table, oracle.Pairs(layer, oracle.Weights(input, config.Width), window)); worst > 1e-12 {
			t.Fatalf("relative error %g", worst)
		}
		if peak, bound := space.PeakBytes(), cluster.Footprint(config, 1, window).Host; peak > bound {
			t.Fatalf("a rank held %d bytes, above its footprint of %d", peak, bound)
		}
	})
}

// The cost model of the report rests on this count.
func TestProductSendsUnderTwoVectors(t *testing.T) {
	for _, ranks := range []int{2, 4, 16} {
		cluster, config := startJob(t, ownHosts(ranks)...), backends.Config{Width: 22, Precision: backends.Float64}
		ladder := oracle.Ladder{Layer: critical(config.Width), Input: lattice.Diagonal{Field: 0.1}}
		space, x := openVector(t, cluster, config)
		space.Fill(x, ladder.Input)
		space.Apply(x, x, ladder.Layer)
		sent := float64(cluster.board.sentBytes) / float64(config.VectorBytes())
		if want := 2 * (1 - 1/float64(ranks)); math.Abs(sent/want-1) > 0.04 || space.(backends.Communicator).CommunicationSeconds() <= 0 {
			t.Errorf("%d ranks sent %.3f vectors, want %.3f", ranks, sent, want)
		}
		if err := space.Close(); err != nil {
			t.Error(err)
		}
	}
}

func TestFootprintFallsWithRanks(t *testing.T) {
	const fixedBytes = 16 << 20
	cluster := startJob(t, ownHosts(64)...)
	for _, width := range []int{28, 36, 44} {
		config, window := backends.Config{Width: width, Precision: backends.Float64, Ranks: 1}, lattice.Window{Mid: width / 2, Before: 3, After: 3}
		whole := cluster.Footprint(config, 1, window).Host
		for config.Ranks = 2; config.Ranks <= 64; config.Ranks *= 2 {
			ranks := int64(config.Ranks)
			if share := cluster.Footprint(config, 1, window).Host; share < config.VectorBytes()/ranks || share > whole*115/100/ranks+fixedBytes {
				t.Errorf("width %d: each of %d ranks takes %d bytes, and one process %d", width, ranks, share, whole)
			}
		}
	}
}

func TestRanksShareTheirHost(t *testing.T) {
	socket := func(host, processors string, free int64) Seat { return Seat{host, processors, 8, free} }
	cluster := startJob(t, socket("a", "0-7", 900), socket("a", "0-7", 900), socket("a", "8-15", 900), socket("b", "0-7", 400))
	for _, c := range []struct {
		config backends.Config
		want   backends.Info
	}{
		{backends.Config{}, backends.Info{Ranks: 4, RanksPerHost: 3, RankThreads: 4, RankBytes: 300}},
		{backends.Config{Threads: 3}, backends.Info{Ranks: 4, RanksPerHost: 3, RankThreads: 3, RankBytes: 300}},
		{backends.Config{Ranks: 1, Threads: 99}, backends.Info{Ranks: 1, RanksPerHost: 1, RankThreads: 8, RankBytes: 900}},
	} {
		got, err := cluster.Probe(c.config)
		if got.Variant = ""; err != nil || got != c.want {
			t.Errorf("%+v: got %+v, %v", c.config, got, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	cluster := startJob(t, ownHosts(6)...)
	for want, config := range map[string]backends.Config{
		"has 6: use mpirun -np 4 or 8":   {Width: 10},
		"the job has 6":                  {Width: 10, Ranks: 8},
		"more than the 2 entries":        {Width: 2, Folded: true, Ranks: 4},
		`instruction set "vacuum tubes"`: {Width: 10, Ranks: 2, ISA: "vacuum tubes"},
	} {
		if _, err := cluster.Open(config); !errors.Is(err, refusal.Err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	t.Setenv(exchangeVariable, "pigeons")
	if _, err := cluster.Probe(backends.Config{Ranks: 2}); !errors.Is(err, refusal.Err) {
		t.Errorf("an unknown exchange gives %v", err)
	}
}

func TestJobOutlivesFailedAllocation(t *testing.T) {
	cluster := startJob(t, ownHosts(2)...)
	space, err := cluster.Open(backends.Config{Width: 39, Precision: backends.Float64})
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
	conformancetest.Run(t, cluster, backends.Config{}, 3)
}
