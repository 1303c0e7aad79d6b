package field

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"image"
	"image/color"
	"image/png"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

// fixtures are the files that testdata/make.py saves, by name.
func fixtures(t testing.TB, glob string) map[string][]byte {
	paths, _ := filepath.Glob(filepath.Join("testdata", glob))
	if len(paths) == 0 {
		t.Fatalf("no fixture matches %s", glob)
	}
	files := map[string][]byte{}
	for _, path := range paths {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		files[filepath.Base(path)] = content
	}
	return files
}

func TestFilesOfOtherPrograms(t *testing.T) {
	for _, states := range []int{2, 16} {
		for name, content := range fixtures(t, fmt.Sprint(states, "-*")) {
			if got, err := (Input{States: states}).decode(t.Context(), bytes.NewReader(content)); err != nil || !reflect.DeepEqual(got, pattern(states)) {
				t.Errorf("%s reads as %v, %v", name, got, err)
			}
			for length := range content {
				if strings.HasSuffix(name, ".csv") { // it has no header to tell its size
					break
				}
				if _, err := (Input{States: states}).decode(t.Context(), bytes.NewReader(content[:length])); err == nil {
					t.Errorf("%s is accepted when cut to %d bytes", name, length)
				}
			}
		}
	}
}

func TestSpellingsOfPBM(t *testing.T) {
	const plain = "P1\n# é\n3 2\n1 0 1\n0 0 1\n"
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(plain)
	for _, text := range []string{
		plain, utf16, utf16[2:], "\ufeff" + plain, strings.ReplaceAll(plain, "\n", "\r\n"), strings.ReplaceAll(plain, "\n", "\r"),
		"P1 3 2 101001", "\n\nP1#a\n3#b\n\t2#c\n10#d\n1001\n\n# e",
		"P4\n3 2\n\xa0\x20", "P4 # a\n3\n# b\n2 \xbf\x23\n", "P4\r\n3 2\r\n\xa0\x20", "P4 3 2#a\n\xa0\x20",
	} {
		got, err := (Input{States: 2}).decode(t.Context(), strings.NewReader(text))
		if want := (&Field{Shape{3, 2, 0, 2}, []uint8{1, 0, 1, 0, 0, 1}, false}); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q reads as %v, %v", text, got, err)
		}
	}
}

func npyFile(element, order, shape, data string) string {
	text := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }\n", element, order, shape)
	return npyMagic + "\x01\x00" + string(binary.LittleEndian.AppendUint16(nil, uint16(len(text)))) + text + data
}

// npzOf takes names and contents in turn.
func npzOf(members ...string) string {
	var file strings.Builder
	archive := zip.NewWriter(&file)
	for member := range slices.Chunk(members, 2) {
		w, _ := archive.Create(member[0])
		_, _ = io.WriteString(w, member[1])
	}
	_ = archive.Close()
	return file.String()
}

// pngWith is a black image with one other pixel, at row 1 and column 2.
func pngWith(c color.Color) string {
	picture := image.NewNRGBA64(image.Rect(0, 0, 4, 3))
	for i := range 12 {
		picture.Set(i%4, i/4, color.Black)
	}
	picture.Set(2, 1, c)
	var file strings.Builder
	_ = png.Encode(&file, picture)
	return file.String()
}

// pngClaiming is a header with no pixels after it.
func pngClaiming(side int) string {
	var file strings.Builder
	_ = encodeFastPNG(&file, Shape{side, side, 0, 2}, func(func([]uint8) error) error { return nil })
	return file.String()
}

func TestRefusals(t *testing.T) {
	for _, c := range [][2]string{
		{"", "empty"},
		{"GIF89a", "not a PNG, PBM or NumPy"},
		{"P6 1 1 255 abc", "not a PNG, PBM or NumPy"},
		{"P5 1 1 255 a", "row 0, column 0 has the grey 97 of 255"},
		{"P2 3 1 9 0 9 4", "column 2 has the grey 4 of 9"},
		{"P2 2 1 0 0 0", "grey 0 of 0"},
		{"P2 2 1 9 0 10", "grey level is not a whole number up to 9"},
		{"0 1\n\n1 0 1\n", "line 3: row 1 has 3 sites, and the first has 2"},
		{"0,1,1\n1,,0\n", `line 2: row 1, column 1 holds ""`},
		{"O 1 1\n1 0 1\n", `line 1: row 0, column 0 holds "O"`},
		{"#DIV/0!,1,1\n0,1,1\n", `line 1: row 0, column 0 holds "#DIV/0!"`},
		{"0 1\n1 nan\n", "row 1, column 1 holds NaN"},
		{"0 1\n1 0\ntotal 2\n", `line 3: row 2, column 0 holds "total"`},
		{"0\x001 0\x00\x00\x00", "not a PNG"},
		{zipMagic + "cut", "archive is damaged"},
		{npzOf("a.npy", npyFile("|u1", "False", "1,", "\x00")), "no NumPy array"},
		{npzOf("a.npy", npyFile("|u1", "False", "1, 1", "\x00"), "b.npy", npyFile("|u1", "False", "1, 1", "\x00")), `2 arrays that could be the field, such as "a" and "b"`},
		{npyFile("|u1", "False", "2, 2, 2", ""), "sides [2 2 2], and the model has 2 dimensions"},
		{npyFile("<c8", "False", "1, 1", "\x00\x00\x80\x3f\x00\x00\x80\x3f"), "holds NaN"},
		{npyFile("<f16", "False", "1, 1", strings.Repeat("\x00", 14)+"\xff\x3f"), "holds NaN"},
		{"P1 2 2 0 1 2 0", `row 1, column 0 holds "2"`},
		{"P1 2 1 0 1 1", "more than the 2x1"},
		{"P1 -2 1 0 1", "width in its header"},
		{"P1 0 1 ", "0x1 is out of range"},
		{"P4 1 99999999999999999999 ", "height in its header"},
		{"P4 100000 100000 ", "more than the 1073741824 sites"},
		{"P4 30000 30000 abc", "ends before"},
		{npyFile("|i1", "False", "2, 3", "\x00\x01\x00\x01\xff\x00"), "row 1, column 1 holds -1"},
		{npyFile("|u1", "True", "2, 3", "\x00\x01\x00\x01\x02\x00"), "row 0, column 2 holds 2"},
		{npyFile("<u2", "False", "1, 1", "\x00\x01"), "holds 256"},
		{npyFile(">f4", "False", "1, 1", "\x3f\x00\x00\x00"), "holds 0.5"},
		{npyFile(">f4", "False", "1, 1", "\x7f\xc0\x00\x00"), "holds NaN"},
		{npyFile("|u1", "False", "1, 1", "\x00\x00"), "more than the 1x1"},
		{npyFile("|u1", "False", "4,", ""), "two-dimensional"},
		{npyFile("|O", "False", "1, 1", ""), "of integers"},
		{npyFile("|u1", "False", "1, 99999999999999999999", ""), "out of range"},
		{npyFile("<i8", "True", "30000, 30000", ""), "ends before"},
		{npyMagic + "\x04\x00", "format 4"},
		{npyMagic + "\x02\x00\xff\xff\xff\xff", "claims 4294967295 bytes"},
		{pngWith(color.RGBA{255, 0, 0, 255}), "row 1, column 2 has the colour #ff0000"},
		{pngWith(color.Gray{greys[2]}), "#aaaaaa, outside the alphabet: for 2 states use the opaque grey levels [255 0]"},
		{pngWith(color.Gray16{255}), "#00ff00ff00ff"},
		{pngWith(color.Transparent), "opacity 0"},
		{pngClaiming(30000), "claims 30000x30000 pixels"},
		{pngClaiming(MaxSide), "more than the 1073741824 sites"},
	} {
		if _, err := (Input{States: 2}).decode(t.Context(), strings.NewReader(c[0])); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%q: got %v, want %q", c[0], err, c[1])
		}
	}
}

// withChecksums repairs those of a PNG's chunks, so that a change gets past them.
func withChecksums(file []byte) []byte {
	file = slices.Clone(file)
	for rest := file[min(len(pngMagic), len(file)):]; len(rest) >= 12; {
		end := 8 + int64(binary.BigEndian.Uint32(rest))
		if end+4 > int64(len(rest)) {
			break
		}
		binary.BigEndian.PutUint32(rest[end:], crc32.ChecksumIEEE(rest[4:end]))
		rest = rest[end+4:]
	}
	return file
}

// fuzzReader checks that whatever is accepted is a field, and the same one when written again.
func fuzzReader(f *testing.F, extension string, seeds ...string) {
	for _, content := range fixtures(f, "*"+extension) {
		f.Add(content, uint8(MaxStates-2))
		f.Add(content, uint8(135))
	}
	for _, seed := range seeds {
		f.Add([]byte(seed), uint8(0))
	}
	f.Fuzz(func(t *testing.T, content []byte, extraStates uint8) {
		states := 2 + int(extraStates)%(MaxStates-1)
		if extension == ".png" {
			content = withChecksums(content)
		}
		in := Input{States: states, Volume: extraStates >= 128}
		for symbol := range states {
			in.Values = append(in.Values, float64(2*symbol-1))
		}
		got, err := in.decode(t.Context(), bytes.NewReader(content))
		if err != nil {
			return
		}
		got.ByValue = false
		if int64(len(got.Symbols)) != got.Sites() || int(slices.Max(got.Symbols)) >= states {
			t.Fatalf("%v is not a field of %d states", got, states)
		}
		if again, err := in.decode(t.Context(), bytes.NewReader(encoded(t, "f.npy", got))); err != nil || !reflect.DeepEqual(again, got) {
			t.Fatalf("%v reads back as %v, %v", got, again, err)
		}
	})
}

func FuzzPNG(f *testing.F) { fuzzReader(f, ".png", pngClaiming(300)) }
func FuzzPBM(f *testing.F) { fuzzReader(f, ".pbm", "P1\n# a\n3 2\n1 0 1\n0 0 1\n") }
func FuzzPGM(f *testing.F) {
	fuzzReader(f, ".pgm", "P2\n# a\n2 2 9\n1 7\n7 7", "P5 1 1 65535 \xff\xff")
}
func FuzzNPZ(f *testing.F)  { fuzzReader(f, ".npz") }
func FuzzText(f *testing.F) { fuzzReader(f, ".csv", "# a\n1 -1\r-1 1", "+-\n--\n", "a;b\n1,0;0,0") }
func FuzzNPY(f *testing.F)  { fuzzReader(f, ".npy", npyFile("|b1", "True", "1, 2", "\x00\xff")) }
