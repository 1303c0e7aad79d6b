package field

import (
	"bytes"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestSpinsOfOtherProgramsAreReadByValue(t *testing.T) {
	want := pattern(2)
	want.ByValue = true
	for name, content := range fixtures(t, "spins-*") {
		if got, err := (Input{States: 2, Values: []float64{-1, 1}}).decode(t.Context(), bytes.NewReader(content)); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s reads as %v, %v", name, got, err)
		}
	}
}

func TestNumbersAreSymbolsWhereverTheyCanBe(t *testing.T) {
	for _, c := range []struct {
		text    string
		byValue bool
		want    []uint8
		noted   bool
		refusal string
	}{
		{text: "0 1 2", want: []uint8{0, 1, 2}},
		{text: "0 1 1", want: []uint8{0, 1, 1}, noted: true},
		{text: "0 1 1", byValue: true, want: []uint8{1, 2, 2}},
		{text: "0 1 -1", want: []uint8{1, 2, 0}},
		{text: "2 0 -1", refusal: "column 2 holds -1, outside the alphabet: use either the symbols 0 to 2 or the values [-1 0 1]"},
		{text: "1 0 2", byValue: true, refusal: "column 2 holds 2, outside the alphabet: use the values"},
	} {
		noted := false
		in := Input{States: 3, Values: []float64{-1, 0, 1}, ByValue: c.byValue, Ambiguous: func() { noted = true }}
		got, err := in.decode(t.Context(), strings.NewReader(c.text))
		if err != nil && (c.refusal == "" || !strings.Contains(err.Error(), c.refusal)) || err == nil && (!slices.Equal(got.Symbols, c.want) || noted != c.noted) {
			t.Errorf("%+v: got %v, %v, noted %v", c, got, err, noted)
		}
	}
	in := Input{States: 2, Values: []float64{-1, 1}, Ambiguous: func() { t.Error("spins that are all up are the same either way") }}
	if _, err := in.decode(t.Context(), strings.NewReader("1 1")); err != nil {
		t.Error(err)
	}
}

func TestSpellingsOfRows(t *testing.T) {
	for _, text := range []string{
		"1 -1 1\n-1 -1 1", "\ufeff1,-1,1\r\n\r\n-1,-1,1\r\n,,\r\n", " +1\t\u22121\t1\r-1\t-1\t1\r", "sep=;\n1,0;-1,0;1,0;\n-1;-1;1;\n",
		"Run 7 of the spins\n\na,b,c\n1, -1, 1\n-1, -1, 1\n", `"","V1","V2","V3"` + "\n\"1\",1,-1,1\n\"2\",-1,-1,1\n", "[[ 1 -1  1]\n [-1 -1  1]]",
		"+-+\n--+\n", "101\n001\n", "True False True\nFALSE false true", "\t0\t1\t2\n0\t1\t0\t1\n1\t0\t0\t1\n", "1.0e+00 0. 1 # a\n0 0 1",
		"P2 3 2 255\n0 255 0 255 255 0", "P2 3 2 1 0 1 0 1 1 0\n", "P5 3 2 255\n\x20\xc8\x20\xc8\xc8\x20", "P5 3 2 256\n\x00\x00\x01\x00\x00\x00\x01\x00\x01\x00\x00\x00",
	} {
		got, err := Input{States: 2, Values: []float64{-1, 1}}.decode(t.Context(), strings.NewReader(text))
		if err != nil || got.Shape != (Shape{3, 2, 0, 2}) || !slices.Equal(got.Symbols, []uint8{1, 0, 1, 0, 0, 1}) {
			t.Errorf("%q reads as %v, %v", text, got, err)
		}
	}
}

func TestValuesAndVolumesRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		out := Output{
			Path:   rapid.SampledFrom([]string{"f.npy", "f.txt", "f.csv"}).Draw(t, "name"),
			Values: rapid.SampledFrom([][]float64{{-1, 1}, {-1, 0, 1}, {-0.1, 0.5, 300}, {10, 11}}).Draw(t, "values"),
		}
		shape := Shape{rapid.IntRange(1, 9).Draw(t, "width"), rapid.IntRange(1, 4).Draw(t, "height"), 0, len(out.Values)}
		if out.Path == "f.npy" {
			shape.Depth = rapid.IntRange(0, 3).Draw(t, "depth")
		}
		want := noise(shape, rapid.Uint64().Draw(t, "seed"))
		want.ByValue = true
		var file bytes.Buffer
		if encode, err := out.encoder(shape); err != nil || encode(&file, shape, want.Rows) != nil {
			t.Fatal("it is not written:", err)
		}
		got, err := Input{States: shape.States, Volume: shape.Depth > 0, Values: out.Values, ByValue: true}.decode(t.Context(), &file)
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("read %v, %v; want %v", got, err, want)
		}
	})
}

func TestVolumeInFortranOrder(t *testing.T) {
	got, err := Input{States: 7, Volume: true}.Read(t.Context(), "testdata/volume-fortran.npy")
	if err != nil || got.Shape != (Shape{4, 3, 2, 7}) {
		t.Fatalf("got %v, %v", got, err)
	}
	for site, symbol := range got.Symbols {
		if int(symbol) != site%7 {
			t.Fatalf("got %v", got.Symbols)
		}
	}
	for _, name := range []string{"2-bool.npy", "2-l.png"} {
		if _, err := (Input{States: 2, Volume: true}).Read(t.Context(), "testdata/"+name); err == nil || !strings.Contains(err.Error(), "the model has three") {
			t.Errorf("%s as a volume: got %v", name, err)
		}
	}
}
