package coder

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/coding/field"
)

const fixtureText = "No two black sites share a side.\n"

func TestAnyDataRoundTrips(t *testing.T) {
	coders := lively(t)
	rapid.Check(t, func(t *rapid.T) {
		data, columns := rapid.SliceOfN(rapid.Byte(), 0, 100).Draw(t, "data"), rapid.SampledFrom([]int{0, 1, 2, 7, 1000}).Draw(t, "columns")
		for _, c := range coders {
			if c.model.Volume() && columns == 1000 { // a layer of a million sites
				continue
			}
			f := must(c.Embed(t.Context(), data, columns))(t)
			if columns > 0 && f.Width != columns {
				t.Fatalf("%d columns", f.Width)
			}
			if got := must(c.Extract(t.Context(), f))(t); !bytes.Equal(got, data) {
				t.Fatalf("%x came back as %x", data, got)
			}
		}
	})
}

func TestMebibyteIsCloseToCapacity(t *testing.T) {
	c, noise := builtIn(t), make([]byte, 1<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	for name, data := range map[string][]byte{"zeros": make([]byte, 1<<20), "ones": bytes.Repeat([]byte{0xff}, 1<<20), "noise": noise} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := must(c.Embed(t.Context(), data, 0))(t)
			if rate := 8 << 20 / float64(f.Sites()); rate < 0.5875 {
				t.Errorf("%v bits a site", rate)
			}
			black := 0
			for i, symbol := range f.Symbols {
				if black += int(symbol); i >= f.Width && symbol&f.Symbols[i-f.Width] != 0 || i > 0 && symbol&f.Symbols[i-1] != 0 && i%f.Width > 0 {
					t.Fatalf("site %d touches another", i)
				}
			}
			if density := float64(black) / float64(f.Sites()); math.Abs(density-0.22657) > 5e-4 {
				t.Errorf("the density %v is not that of hard squares", density)
			}
			if !bytes.Equal(must(c.Extract(t.Context(), f))(t), data) {
				t.Error("the data changed")
			}
		})
	}
}

func TestEmbeddedVersion1(t *testing.T) {
	for path, c := range map[string]*Coder{
		"testdata/embedded-v1.png": builtIn(t), "testdata/embedded-potts-v1.png": potts(t),
		"testdata/embedded-columns-v1.png": stored(t, "columns"),
	} {
		f := must(field.Input{States: c.states}.Read(t.Context(), path))(t)
		if got := must(c.Extract(t.Context(), f))(t); string(got) != fixtureText {
			t.Errorf("%s holds %q", path, got)
		}
		if !same(must(c.Embed(t.Context(), []byte(fixtureText), 0))(t), f) {
			t.Errorf("%s is now made differently", path)
		}
	}
}

func TestEveryAlteredSiteIsNoticed(t *testing.T) {
	for _, c := range []*Coder{builtIn(t), potts(t), colouring(t), stored(t, "kings")} {
		f := must(c.Embed(t.Context(), []byte(fixtureText), 0))(t)
		refuses := func(symbols []uint8) {
			t.Helper()
			shape := f.Shape
			shape.Height = len(symbols) / f.Width
			_, err := c.Extract(t.Context(), &field.Field{Shape: shape, Symbols: symbols})
			wantError(t, err, "altered")
		}
		for site, symbol := range f.Symbols {
			altered := slices.Clone(f.Symbols)
			altered[site] = (symbol + 1) % uint8(c.states)
			refuses(altered)
		}
		for rows := 1; rows < f.Height; rows++ {
			refuses(f.Symbols[:rows*f.Width])
			refuses(f.Symbols[rows*f.Width:])
		}
		refuses(slices.Concat(f.Symbols, f.Row(f.Height-2)))
	}
}

// headed is a field that has only a header, with a valid checksum.
func headed(c *Coder, header embeddedHeader) *field.Field {
	f, _ := field.New(field.Shape{Width: 1000, Height: 1, States: c.states})
	w := plainWriter{bits: bitsOf(seal(header, nil))}
	for x := range f.Symbols {
		f.Symbols[x] = w.symbol(x, c.allowed(c.walk(f).Place(x, 0)))
	}
	return f
}

func TestExtractRefusals(t *testing.T) {
	c, other := builtIn(t), solved(t, merw.HardSquares{Width: 8, Activity: 1}, 2, 2)
	refuses := func(c *Coder, f *field.Field, text string) {
		t.Helper()
		_, err := c.Extract(t.Context(), f)
		wantError(t, err, text)
	}
	refuses(other, must(c.Embed(t.Context(), nil, 0))(t), "drop --model-in")
	refuses(c, must(other.Embed(t.Context(), nil, 0))(t), "made with the model "+other.model.Identity().String()[:16])
	refuses(potts(t), must(c.Embed(t.Context(), nil, 0))(t), "holds no data that this model can read")
	refuses(c, headed(c, embeddedHeader{Stamp: stamp{embeddedMagic, 2, idOf(c.model)}}), "version 2")
	refuses(c, headed(c, embeddedHeader{Stamp: stamp{embeddedMagic, 1, idOf(c.model)}, Length: math.MaxUint32}), "claims 4294967295 bytes")
	refuses(c, headed(c, embeddedHeader{Stamp: stamp{embeddedMagic, 1, idOf(c.model)}, Length: MaxData}), "checksum of its data")
}

func TestEmbedRefusals(t *testing.T) {
	_, err := builtIn(t).Embed(t.Context(), make([]byte, MaxData+1), 0)
	wantError(t, err, "limit of 64 MiB")
	_, err = frozen(t).Embed(t.Context(), nil, 0)
	wantError(t, err, "a model of more entropy")

	// Each row but the first is forced, though the model's figure promises more.
	no := math.Inf(1)
	stripes := solved(t, merw.Custom{Width: 4, Site: []float64{0, 0}, Horizontal: [][]float64{{0, 0}, {0, 0}}, Vertical: [][]float64{{0, no}, {no, 0}}, Beta: 1}, 1, 1)
	stripes.model.Solved.Entropy = 1
	_, err = stripes.Embed(t.Context(), nil, 0)
	wantError(t, err, "does not fit")
}

// FuzzExtract accepts no field but the one that Embed makes of the same data.
func FuzzExtract(f *testing.F) {
	coders := []*Coder{builtIn(f), potts(f)}
	for i, c := range coders {
		f.Add(must(c.Embed(f.Context(), []byte(fixtureText), 20))(f).Symbols, uint8(19), uint8(i))
	}
	f.Fuzz(func(t *testing.T, symbols []uint8, lastColumn, model uint8) {
		c, width := coders[model%2], int(lastColumn)+1
		got, err := field.New(field.Shape{Width: width, Height: len(symbols) / width, States: c.states})
		if err != nil {
			return
		}
		for i := range got.Symbols {
			got.Symbols[i] = symbols[i] % uint8(c.states)
		}
		if data, err := c.Extract(t.Context(), got); err == nil && !same(must(c.Embed(t.Context(), data, width))(t), got) {
			t.Fatalf("%v passes for %x", got, data)
		}
	})
}

func BenchmarkEmbed(b *testing.B) {
	c, data := builtIn(b), make([]byte, 1<<20)
	f := must(c.Embed(b.Context(), data, 0))(b)
	timeSites(b, "embed", f, func() { must(c.Embed(b.Context(), data, 0))(b) })
	timeSites(b, "extract", f, func() { must(c.Extract(b.Context(), f))(b) })
}
