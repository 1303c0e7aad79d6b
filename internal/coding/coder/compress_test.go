package coder

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/coding/field"
)

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want %q", err, text)
	}
}

func TestAnyAllowedFieldRoundTrips(t *testing.T) {
	coders, impossible := append(lively(t), frozen(t)), 0
	rapid.Check(t, func(t *rapid.T) {
		for _, c := range coders {
			f, bits := drawShape(t, c.model)
			if math.IsInf(bits, 1) {
				impossible++
			}
			if got := must(decompress(c, must(c.Compress(t.Context(), f))(t)))(t); !same(got, f) {
				t.Fatalf("%v came back as %v", f, got)
			}
		}
	})
	if impossible == 0 {
		t.Error("no field had probability 0")
	}
}

// A fixed overhead of 41 bytes at most is 0.013% of a field of 2048 × 2048 at J = 0.4.
func TestLengthIsIdealButForTheHeader(t *testing.T) {
	for _, c := range []*Coder{solved(t, merw.NewIsing(12, 0.3), 4, 4), solved(t, merw.NewIsing(12, 0.4), 4, 4), builtIn(t), potts(t)} {
		f, bits := draw(c.model, 512, 512, 1, false)
		if excess := float64(len(must(c.Compress(t.Context(), f))(t))) - bits/8; excess < 38 || excess > 41.5 {
			t.Errorf("%s: %.1f bytes above the ideal %.1f", c.model.Kind, excess, bits/8)
		}
	}
}

func TestForbiddenFieldIsRefusedWithItsPosition(t *testing.T) {
	c := colouring(t)
	for want, symbols := range map[string][]uint8{
		"row 0, column 2 holds 2, which the model forbids to the right of 2:": {1, 2, 2, 2, 3, 1},
		"row 1, column 2 holds 3, which the model forbids below 3:":           {1, 2, 3, 2, 1, 3},
		"row 1, column 0 holds 0, which the model forbids:":                   {1, 2, 3, 0, 1, 2},
	} {
		_, err := c.Compress(t.Context(), &field.Field{Shape: field.Shape{Width: 3, Height: 2, States: 4}, Symbols: symbols})
		wantError(t, err, want)
	}
}

func TestForbiddenShapeIsRefusedWithItsPosition(t *testing.T) {
	f := &field.Field{Shape: field.Shape{Width: 4, Height: 2, States: 2}, Symbols: []uint8{0, 0, 1, 0, 0, 1, 1, 1}}
	_, err := stored(t, "kings").Compress(t.Context(), f)
	wantError(t, err, "row 1, column 1 holds 1, which the model forbids below and to the left of 1:")
	_, err = stored(t, "columns").Compress(t.Context(), f)
	wantError(t, err, "row 1, column 3 holds 1, which the model forbids as part of the shape 1?/11:")
}

func TestCompressedVersion2(t *testing.T) {
	c, coded := stored(t, "cubic"), fixture(t, "volume-v2.mrw")
	want := must(field.Input{States: 2, Volume: true, Values: []float64{-1, 1}}.Read(t.Context(), "testdata/volume.npy"))(t)
	if !want.ByValue || !same(must(decompress(c, coded))(t), want) {
		t.Error("the fixture decodes to another field")
	}
	if !bytes.Equal(must(c.Compress(t.Context(), want))(t), coded) {
		t.Error("the field is coded differently")
	}
	for i := len(compressedMagic); i < len(coded); i++ {
		_, err := decompress(c, coded[:i])
		wantError(t, err, "cut or altered")
	}
}

func TestCompressedVersion1(t *testing.T) {
	c, coded := potts(t), fixture(t, "potts-v1.mrw")
	want := must(field.Input{States: 3}.Read(t.Context(), "testdata/embedded-potts-v1.png"))(t)
	if !same(must(decompress(c, coded))(t), want) {
		t.Error("the fixture decodes to another field")
	}
	if !bytes.Equal(must(c.Compress(t.Context(), want))(t), coded) {
		t.Error("the field is coded differently")
	}
}

// forged is the fixture after a change, with a checksum to match.
func forged(t *testing.T, change func(*compressedHeader)) []byte {
	var header compressedHeader
	coded := fixture(t, "potts-v1.mrw")
	start := must(binary.Decode(coded, binary.BigEndian, &header))(t)
	change(&header)
	return seal(header, coded[start:len(coded)-checksumBytes])
}

func TestDamagedFileIsRefused(t *testing.T) {
	c, coded := potts(t), fixture(t, "potts-v1.mrw")
	refuses := func(content []byte, text string) {
		t.Helper()
		_, err := decompress(c, content)
		wantError(t, err, text)
	}
	refuses(nil, "not a compressed field")
	refuses(fixture(t, "embedded-v1.png"), "not a compressed field")
	refuses(append(slices.Clone(coded), 0), "goes on after")
	for i := len(compressedMagic); i < len(coded); i++ {
		refuses(coded[:i], "cut or altered")
		for bit := range 8 {
			altered := slices.Clone(coded)
			altered[i] ^= 1 << bit
			refuses(altered, "altered")
		}
	}
	refuses(forged(t, func(h *compressedHeader) { h.Stamp.Version = 3 }), "version 3")
	refuses(forged(t, func(h *compressedHeader) { h.Width, h.Height = math.MaxUint32, math.MaxUint32 }), "claims 4294967295x4294967295")
	refuses(forged(t, func(h *compressedHeader) { h.Length = math.MaxUint64 }), "claims 18446744073709551615 bytes")
	refuses(forged(t, func(h *compressedHeader) { h.Width, h.Height, h.Length = 1<<15, 1<<15, 1<<32 }), "of its 4294967329 bytes")
	refuses(forged(t, func(h *compressedHeader) { h.Width, h.Height = 1<<15, 1<<15 }), "does not make a field")
	refuses(forged(t, func(h *compressedHeader) { h.Height-- }), "does not make a field")
	_, err := decompress(builtIn(t), coded)
	wantError(t, err, "made with the model "+c.model.Identity().String()[:16])
}

func TestInterruption(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	c := builtIn(t)
	f := must(c.Embed(ctx, nil, 0))(t)
	stop()
	_, errCompress := c.Compress(ctx, f)
	_, errIdeal := c.IdealBits(ctx, f)
	_, errEmbed := c.Embed(ctx, nil, 0)
	_, errExtract := c.Extract(ctx, f)
	for i, err := range []error{errCompress, errIdeal, errEmbed, errExtract} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("call %d gave %v", i, err)
		}
	}
}

// FuzzDecompress repairs the checksum, to get past it. Whatever decodes must be an allowed field that
// survives another trip.
func FuzzDecompress(f *testing.F) {
	coders := []*Coder{colouring(f), stored(f, "columns"), stored(f, "cubic")}
	for i, c := range coders {
		for _, width := range []int{1, 9} {
			sample, _ := draw(c.model, width, 5, 1, true)
			coded := must(c.Compress(f.Context(), sample))(f)
			f.Add(coded[:len(coded)-checksumBytes], uint8(i))
		}
	}
	f.Fuzz(func(t *testing.T, content []byte, model uint8) {
		c := coders[int(model)%len(coders)]
		if got, err := decompress(c, seal(struct{}{}, content)); err == nil {
			if again := must(decompress(c, must(c.Compress(t.Context(), got))(t)))(t); !same(again, got) {
				t.Fatalf("%v came back as %v", got, again)
			}
		}
	})
}

func BenchmarkCompress(b *testing.B) {
	c := solved(b, merw.NewIsing(16, 0.4), 6, 6)
	f, _ := draw(c.model, 2048, 2048, 1, false)
	coded := must(c.Compress(b.Context(), f))(b)
	timeSites(b, "compress", f, func() { must(c.Compress(b.Context(), f))(b) })
	timeSites(b, "decompress", f, func() { must(decompress(c, coded))(b) })
}

func timeSites(b *testing.B, name string, f *field.Field, run func()) {
	b.Run(name, func(b *testing.B) {
		for b.Loop() {
			run()
		}
		b.ReportMetric(float64(b.N)*float64(f.Sites())/b.Elapsed().Seconds()/1e6, "Msites/s")
	})
}
