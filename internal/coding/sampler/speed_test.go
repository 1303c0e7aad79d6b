package sampler

import (
	"path/filepath"
	"testing"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/coding/field"
	"github.com/merw-bench/merw/internal/coding/savedmodel"
)

func solve(t testing.TB, model merw.Model, before, after int) *savedmodel.Model {
	t.Helper()
	path := filepath.Join(t.TempDir(), "model.json")
	if _, err := merw.Solve(t.Context(), model, merw.Options{Before: &before, After: &after, SaveModel: path, Threads: 1}); err != nil {
		t.Fatal(err)
	}
	saved, err := savedmodel.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	return saved
}

func draw(t testing.TB, m *savedmodel.Model, width, height int, seed uint64) *field.Field {
	t.Helper()
	f, err := field.New(field.Shape{Width: width, Height: height, States: m.Symbols()})
	if err == nil {
		err = NewScanner(m).Draw(t.Context(), f, seed)
	}
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func BenchmarkSites(b *testing.B) {
	const side = 4096
	run := func(name string, pass func()) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				pass()
			}
			b.ReportMetric(side*side*float64(b.N)/b.Elapsed().Seconds()/1e6, "Msites/s")
		})
	}
	ising, potts := merw.NewIsing(20, 0.4), merw.Potts{Width: 8, Q: 3, J: 0.9, Beta: 1}
	for _, c := range []struct {
		name  string
		model *savedmodel.Model
	}{
		{"ising-3+3", solve(b, ising, 3, 3)}, {"ising-4+10", solve(b, ising, 4, 10)}, {"ising-9+10", solve(b, ising, 9, 10)},
		{"hard-squares-5+5", solve(b, merw.HardSquares{Width: 14, Activity: 1}, 5, 5)}, {"potts-3+3", solve(b, potts, 3, 3)},
	} {
		rows := NewScanner(c.model).Rows(b.Context(), side, side, 1)
		run(c.name+"/scan", func() { _ = rows(func([]uint8) error { return nil }) })
		if c.model.Before == 3 {
			run(c.name+"/sweep", newSiteSweep(b.Context(), &c.model.Lattice, draw(b, c.model, side, side, 1), 1))
		}
	}
	run("ising/packed-sweep", NewTorus(side, 0.4, 1).Sweep)
}
