package field

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	_ "github.com/merw-bench/merw/internal/check/seeded"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// pattern is the field of testdata/make.py.
func pattern(states int) *Field {
	f, _ := New(Shape{11, 5, 0, states})
	for i := range f.Symbols {
		x, y := i%f.Width, i/f.Width
		f.Symbols[i] = uint8((x*x/3 + 5*y + x*y/2) % states)
	}
	return f
}

func noise(shape Shape, seed uint64) *Field {
	f, _ := New(shape)
	random := rand.New(rand.NewPCG(seed, 0))
	for i := range f.Symbols {
		f.Symbols[i] = uint8(random.IntN(shape.States))
	}
	return f
}

func encoded(t interface{ Fatal(...any) }, name string, f *Field) []byte {
	var file bytes.Buffer
	encode, err := Output{Path: name}.encoder(f.Shape)
	if err == nil {
		err = encode(&file, f.Shape, checked(f.Shape, f.Rows))
	}
	if err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func TestRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		name := rapid.SampledFrom([]string{"f.png", "f.PNG", "f.Npy", "f.pbm", "f.txt", "f.csv"}).Draw(t, "name")
		shape := Shape{rapid.IntRange(1, 40).Draw(t, "width"), rapid.IntRange(1, 9).Draw(t, "height"), 0, 2}
		if name != "f.pbm" {
			shape.States = rapid.IntRange(2, MaxStates).Draw(t, "states")
		}
		want := noise(shape, rapid.Uint64().Draw(t, "seed"))
		got, err := (Input{States: shape.States}).decode(context.Background(), bytes.NewReader(encoded(t, name, want)))
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("read %v, %v; want %v", got, err, want)
		}
	})
}

func TestFileOfSeveralChunks(t *testing.T) {
	want, path := noise(Shape{701, 500, 0, 16}, 1), filepath.Join(t.TempDir(), "f.png")
	if err := (Output{Path: path}).Write(want.Shape, want.Rows); err != nil {
		t.Fatal(err)
	}
	if got, err := (Input{States: 16}).Read(t.Context(), path); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("the field changed, or %v", err)
	}
	stopped, stop := context.WithCancel(t.Context())
	stop()
	if _, err := (Input{States: 16}).Read(stopped, path); !errors.Is(err, context.Canceled) || errors.Is(err, refusal.Err) {
		t.Errorf("an interrupted read gave %v", err)
	}
}

func TestFailedWriteKeepsTheFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "f.png")
	if err := os.WriteFile(path, []byte("old"), 0o600); err != nil {
		t.Fatal(err)
	}
	for want, rows := range map[string]Source{
		"1 rows, not 2":       func(put func([]uint8) error) error { return put(make([]uint8, 9)) },
		"is not 9 symbols":    func(put func([]uint8) error) error { return put(make([]uint8, 8)) },
		"symbols below 3":     func(put func([]uint8) error) error { return put([]uint8{8: 3}) },
		"row 0 is not":        func(put func([]uint8) error) error { return put([]uint8{2: 3, 8: 0}) },
		"the source gave out": func(func([]uint8) error) error { return errors.New("the source gave out") },
	} {
		err := (Output{Path: path}).Write(Shape{9, 2, 0, 3}, rows)
		if content, _ := os.ReadFile(path); err == nil || !strings.Contains(err.Error(), want) || string(content) != "old" {
			t.Errorf("got %v and the file %q, want %q and the old file", err, content, want)
		}
	}
}

func TestCheckOutput(t *testing.T) {
	for name, shape := range map[string]Shape{
		"volume.png": {4, 4, 4, 2}, "layer.npy": {1 << 16, 1 << 16, 1, 2}, "f.jpg": {4, 4, 0, 2}, "f.pbm": {4, 4, 0, 3}, "absent/f.png": {4, 4, 0, 2},
		"empty.png": {0, 4, 0, 2}, "wide.png": {MaxSide + 1, 4, 0, 2}, "states.npy": {4, 4, 0, 17},
	} {
		if err := (Output{Path: filepath.Join(t.TempDir(), name)}).Check(shape); !errors.Is(err, refusal.Err) {
			t.Errorf("%s of %v: got %v, want a refusal", name, shape, err)
		}
	}
}

func BenchmarkWrite(b *testing.B) {
	for _, c := range []struct {
		name   string
		states int
	}{{"f.png", 2}, {"f.png", 3}, {"f.png", 16}, {"f.pbm", 2}, {"f.npy", 2}} {
		b.Run(fmt.Sprint(c.name, "/", c.states), func(b *testing.B) {
			f := noise(Shape{2048, 2048, 0, c.states}, 1)
			b.SetBytes(f.Sites())
			for b.Loop() {
				encoded(b, c.name, f)
			}
		})
	}
}

// Noise cannot be compressed, so both sizes are its bits and a little more.
func TestSizesOfNoise(t *testing.T) {
	for states, bits := range map[int]int64{2: 1, 4: 2, 16: 4} {
		f := noise(Shape{4000, 50, 0, states}, 1)
		asPNG, errPNG := f.PNGBytes(t.Context())
		asGzip, errGzip := f.GzipBytes(t.Context())
		if least := f.Sites() * bits / 8; errPNG != nil || errGzip != nil || asGzip < least || asPNG < asGzip || asPNG > least+300 {
			t.Errorf("%d states: PNG %d, %v and gzip %d, %v for %d bytes", states, asPNG, errPNG, asGzip, errGzip, least)
		}
	}
}
