package coder

import (
	"bytes"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/merw-bench/merw"
	_ "github.com/merw-bench/merw/internal/check/seeded"
	"github.com/merw-bench/merw/internal/coding/field"
	"github.com/merw-bench/merw/internal/coding/savedmodel"
)

// fatal is what tests, fuzz targets and properties have in common.
type fatal interface {
	Helper()
	Fatal(...any)
}

// must is used as must(call())(t).
func must[T any](value T, err error) func(fatal) T {
	return func(t fatal) T {
		if t.Helper(); err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func solved(t testing.TB, model merw.Model, before, after int) *Coder {
	path := filepath.Join(t.TempDir(), "model.json")
	must(merw.Solve(t.Context(), model, merw.Options{Before: &before, After: &after, SaveModel: path, Threads: 1}))(t)
	return New(must(savedmodel.Load(path))(t))
}

func builtIn(t fatal) *Coder { return New(must(savedmodel.HardSquares())(t)) }

// potts is the model of the fixtures.
func potts(t fatal) *Coder { return New(must(savedmodel.Load("testdata/potts.json"))(t)) }

// stored is a model of version 2. That by columns forbids the shape 1?/11.
func stored(t fatal, name string) *Coder {
	return New(must(savedmodel.Load("../savedmodel/testdata/" + name + "-v2.json"))(t))
}

func fixture(t fatal, name string) []byte { return must(os.ReadFile("testdata/" + name))(t) }

// colouring forbids equal neighbours among three symbols, and a fourth symbol anywhere.
func colouring(t testing.TB) *Coder {
	no := math.Inf(1)
	pairs := [][]float64{{0, 0, 0, 0}, {0, no, 0, 0}, {0, 0, no, 0}, {0, 0, 0, no}}
	return solved(t, merw.Custom{Width: 6, Site: []float64{no, 0, 0, 0}, Horizontal: pairs, Vertical: pairs, Beta: 1}, 2, 2)
}

// lively models can hold data.
func lively(t testing.TB) []*Coder {
	return []*Coder{
		builtIn(t), potts(t), colouring(t), solved(t, merw.NewIsing(8, 0.4), 3, 2), solved(t, merw.NewIsing(8, -0.3), 0, 0),
		solved(t, merw.NewIsing(8, 0.2), 0, 3), solved(t, merw.NewIsing(8, 0.2), 2, 0), solved(t, merw.Potts{Width: 3, Q: 16, J: 0.5, Beta: 1}, 1, 1),
		stored(t, "kings"), stored(t, "columns"), stored(t, "cubic"),
	}
}

// frozen gives most fields the probability 0.
func frozen(t testing.TB) *Coder { return solved(t, merw.NewIsing(8, 400), 2, 2) }

// draw makes a field by the saved model's own plain interface, and gives its ideal length. A uniform
// field takes any allowed symbol, however unlikely. A volume has two layers.
func draw(m *savedmodel.Model, width, height int, seed uint64, uniform bool) (f *field.Field, bits float64) {
	f, _ = field.New(field.Shape{Width: width, Height: height, Depth: len(m.Layers), States: m.Symbols()})
	random, walker := rand.New(rand.NewPCG(seed, 0)), m.Walk(f.Shape, f.Row)
	for line := range f.Lines() {
		for x := range width {
			at := walker.From(x, line)
			p, symbol := m.Probabilities(at), random.IntN(f.States)
			for math.IsInf(m.Rule.Energy(at, symbol), 1) || !uniform && random.Float64() >= p[symbol] {
				symbol = random.IntN(f.States)
			}
			f.Row(line)[x], bits = uint8(symbol), bits-math.Log2(p[symbol])
		}
	}
	if m.ByColumns {
		f = f.Transposed()
	}
	return f, bits
}

func drawShape(t *rapid.T, m *savedmodel.Model) (*field.Field, float64) {
	f, bits := draw(m, rapid.IntRange(1, 20).Draw(t, "width"), rapid.IntRange(1, 8).Draw(t, "height"), rapid.Uint64().Draw(t, "seed"), true)
	f.ByValue = m.Numbers() != nil && rapid.Bool().Draw(t, "by value")
	return f, bits
}

func decompress(c *Coder, coded []byte) (*field.Field, error) {
	z, err := c.Open(bytes.NewReader(coded))
	if err != nil {
		return nil, err
	}
	f := &field.Field{Shape: z.Shape, ByValue: z.ByValue}
	return f, z.Rows(func(row []uint8) error {
		f.Symbols = append(f.Symbols, row...)
		return nil
	})
}

func same(f, g *field.Field) bool {
	return f.Shape == g.Shape && f.ByValue == g.ByValue && slices.Equal(f.Symbols, g.Symbols)
}

func TestIdealLengthIsThatOfTheSavedModel(t *testing.T) {
	coders := append(lively(t), frozen(t))
	rapid.Check(t, func(t *rapid.T) {
		c := coders[rapid.IntRange(0, len(coders)-1).Draw(t, "model")]
		f, want := drawShape(t, c.model)
		if got := must(c.IdealBits(t.Context(), f))(t); got != want && !(math.Abs(got-want) < 1e-8) {
			t.Fatalf("got %v bits, want %v", got, want)
		}
	})
}

func TestBuiltInModelIsFixedAndAgreesWithAFreshSolve(t *testing.T) {
	m := builtIn(t).model
	if got := m.Identity().String(); got != "24003f937d3375bbcaad4f80f5d3f33950bf890f38264a1dfc410c46aaae71b9" {
		t.Errorf("the identity is now %s, so no embedded field can be read", got)
	}
	fresh := solved(t, merw.HardSquares{Width: 24, Activity: 1}, 4, 4).model
	for i, part := range m.Parts {
		if distance := floats.Distance(part.Table, fresh.Parts[i].Table, math.Inf(1)); !(distance < 1e-10) {
			t.Errorf("the table of %v is off by %g", part.Offsets, distance)
		}
	}
}
