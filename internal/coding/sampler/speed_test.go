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
	_, err := merw.Solve(t.Context(), model, merw.Options{Before: &before, After: &after, SaveModel: path, Threads: 1})
	return load(t, path, err)
}

func solveVertically(t testing.TB, model merw.Model, before, after int) *savedmodel.Model {
	t.Helper()
	path := filepath.Join(t.TempDir(), "model.json")
	_, err := merw.Ask(t.Context(), model, merw.Questions{Vertical: true, SaveVertical: path}, merw.Options{Before: &before, After: &after, Threads: 1})
	return load(t, path, err)
}

func load(t testing.TB, path string, err error) (m *savedmodel.Model) {
	t.Helper()
	if err == nil {
		m, err = savedmodel.Load(path)
	}
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// shapeFor has so many layers if the model is of volumes.
func shapeFor(m *savedmodel.Model, width, height, layers int) field.Shape {
	if !m.Volume() {
		layers = 0
	}
	return field.Shape{Width: width, Height: height, Depth: layers, States: m.Symbols()}
}

// draw makes a scan, with three layers for a volume.
func draw(t testing.TB, m *savedmodel.Model, width, height int, seed uint64) *field.Field {
	t.Helper()
	f, err := field.New(shapeFor(m, width, height, 3))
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
		{"kings-4+5", solve(b, merw.Kings{Width: 10, Activity: 1}, 4, 5)}, {"cubic-4+6", solve(b, merw.Cubic{Width: 4, Depth: 4, J: 0.15, Beta: 1}, 4, 6)},
	} {
		shape := shapeFor(c.model, side, side, 0)
		if c.model.Volume() {
			shape = shapeFor(c.model, 256, 256, side*side/(256*256))
		}
		rows := NewScanner(c.model).Rows(b.Context(), shape, 1)
		run(c.name+"/scan", func() { _ = rows(func([]uint8) error { return nil }) })
		if c.model.Before == 3 {
			run(c.name+"/sweep", newSiteSweep(b.Context(), &c.model.Lattice, draw(b, c.model, side, side, 1), 1))
		}
	}
	run("ising/packed-sweep", NewTorus(side, 0.4, 1).Sweep)
}
