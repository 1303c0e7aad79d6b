package record

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
)

// The fixture has a real record of each suite. Its keys and values must outlive every change.
func TestFormat1OpensWhole(t *testing.T) {
	opensWhole(t, "testdata/format-1.jsonl", 11)
	opensWhole(t, "testdata/format-1-plane.jsonl", 2)
}

func opensWhole(t *testing.T, path string, least int) {
	records, warning, err := ReadFile(path)
	text, _ := os.ReadFile(path)
	lines := slices.Collect(bytes.Lines(text))
	if err != nil || warning != "" || len(records) != len(lines) || len(lines) < least {
		t.Fatalf("read %d of %d records: %q, %v", len(records), len(lines), warning, err)
	}
	for i, r := range records {
		var written bytes.Buffer
		var want, got map[string]any
		if err := Write(&written, r); err != nil {
			t.Fatal(err)
		}
		if json.Unmarshal(lines[i], &want) != nil || json.Unmarshal(written.Bytes(), &got) != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("line %d comes back as %s", i+1, &written)
		}
	}
}

func mustRead(t *testing.T, text string) []Record {
	t.Helper()
	records, warning, err := Read(strings.NewReader(text), "f")
	if err != nil || warning != "" || len(records) == 0 {
		t.Fatalf("%d records, %q, %v", len(records), warning, err)
	}
	return records
}

func fixture(t *testing.T, name string) string {
	text, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestLayoutDoesNotMatter(t *testing.T) {
	lines := strings.ReplaceAll(fixture(t, "format-1.jsonl"), `"label":"`, `"label":"NaN } \" \\`)
	array := "[" + strings.Join(strings.Split(strings.TrimSpace(lines), "\n"), ",") + "]"
	indented := func(indent string) string {
		var text bytes.Buffer
		if err := json.Indent(&text, []byte(array), "", indent); err != nil {
			t.Fatal(err)
		}
		return text.String()
	}
	for name, text := range map[string]string{
		"array": array, "indented": indented("  "), "not indented": indented(""), "CRLF": strings.ReplaceAll(indented("\t"), "\n", "\r\n"),
		"no line ends": strings.ReplaceAll(lines, "\n", ""),
	} {
		if !reflect.DeepEqual(mustRead(t, text), mustRead(t, lines)) {
			t.Errorf("%s: the records differ", name)
		}
	}
}

// The two files hold the same records, after pandas and after a pretty-printer.
func TestPandasKeepsTheCases(t *testing.T) {
	text := fixture(t, "pandas.jsonl")
	rounded, whole := mustRead(t, text), mustRead(t, fixture(t, "pretty.jsonl"))
	if !slices.EqualFunc(rounded, whole, func(a, b Record) bool {
		return a.Case == b.Case && a.PlannedBytes == b.PlannedBytes && math.Abs(a.Seconds-b.Seconds) < 1e-10
	}) {
		t.Errorf("got %+v\nwant %+v", rounded, whole)
	}
	retyped := strings.NewReplacer(`"valid":true`, `"valid":1.0`, "null", "NaN", `"format":1`, `"format":1.0`, `"2026-12-21T06:08:20Z"`, "1797833300000")
	if got := mustRead(t, retyped.Replace(text)); !reflect.DeepEqual(got, rounded) {
		t.Errorf("got %+v\nwant %+v", got, rounded)
	}
	for _, moment := range []string{"2026-12-21 06:08:20+00:00", "2026-12-21T06:08:20.000", "2026-12-21T07:08:20+0100"} {
		if got := mustRead(t, strings.Replace(text, "2026-12-21T06:08:20Z", moment, 1))[0].Time; !got.Equal(whole[0].Time) {
			t.Errorf("%s is read as %v", moment, got)
		}
	}
	if r := mustRead(t, strings.Replace(text, `"check_error":0.0`, `"check_error":1.797693135e+308`, 1))[0]; r.CheckError != math.MaxFloat64 {
		t.Errorf("the largest number came back as %v", r.CheckError)
	}
}

func TestDamageNamesItsLine(t *testing.T) {
	line, _, _ := strings.Cut(fixture(t, "format-1.jsonl"), "\n")
	for text, want := range map[string]string{
		line + "\r\n\r\n" + line[:12] + "\n" + line:                  "f:3: the record is cut off",
		line + "\r" + line[:16] + "\n" + line:                        "f:2: the record is cut off",
		line + "\n\nhello":                                           "f:3: not a merw record",
		strings.Replace(line, `"threads":`, `"threads":2.5,"x":`, 1): "f:1: not a merw record",
		strings.Replace(line, `"j":`, `"j":null,"x":`, 1):            "no coupling",
		`{"format":{"0":1}}`:                                         `orient="records"`,
		`{"format":2.0,"width":"wide"}`:                              "upgrade merw",
		`{"run":"` + strings.Repeat("x", MaxRecordBytes):             "longer than",
	} {
		if _, _, err := Read(strings.NewReader(text), "f"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestEveryCutKeepsTheWholeRecords(t *testing.T) {
	text := fixture(t, "pretty.jsonl")
	second := strings.Index(text, "\n{") + 1
	for end := second + 1; end < strings.LastIndex(text, "}"); end += 7 {
		if records, warning, err := Read(strings.NewReader(text[:end]+"\x00\x00"), "f"); len(records) != 1 || warning == "" || err != nil {
			t.Fatalf("cut at %d: %d records, %q, %v", end, len(records), warning, err)
		}
	}
}
