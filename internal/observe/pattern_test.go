package observe

import (
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

func threeSymbols(cyclic bool) model.Strip {
	return model.Strip{Width: 6, Mid: 3, Cyclic: cyclic, Site: make([]float64, 3), Bonds: []model.Bond{{Pairs: model.Chain(6, 1, cyclic)}}}
}

func TestParsePattern(t *testing.T) {
	at := func(site int, weights ...float64) backends.Gate { return threeSymbols(false).Filter(site, weights) }
	for _, c := range []struct {
		text   string
		column *int
		want   Pattern
	}{
		{"b", nil, Pattern{Column: 3, Rows: []backends.Operator{{at(3, 0, 1, 0)}}}},
		{"a?C", nil, Pattern{Column: 2, Rows: []backends.Operator{{at(2, 1, 0, 0), at(4, 0, 0, 1)}}}},
		{"?? / [a c]* / ?? /?b/**\r\n", new(5), Pattern{Column: 5, Rows: []backends.Operator{{at(5, 1, 0, 1)}, nil, {at(0, 0, 1, 0)}}}},
		{"??????/??????", nil, Pattern{Column: 0, Rows: []backends.Operator{}}},
	} {
		if got, err := ParsePattern(c.text, "abc", threeSymbols(true), c.column); err != nil || !reflect.DeepEqual(got, c.want) {
			t.Errorf("%q: got %v, %v, want %v", c.text, got, err, c.want)
		}
	}
}

func TestParseRefuses(t *testing.T) {
	for text, want := range map[string]string{
		"": "nothing in row 1", "a/": "nothing in row 2", "ab/a": "length 2 and 1", "a+": "stray '+'",
		"[]": "stray ']'", "a]": "stray ']'", "[a?]": "stray '?'", "[[a]]": "stray '['", "[ab/c]": "without its ]",
		"aaaaaaa": "7 sites wide", "aaa": "column 4: use 0 to 3", strings.Repeat("a/", MaxRows) + "a": `..." has 10001 rows`,
	} {
		if _, err := ParsePattern(text, "abc", threeSymbols(false), new(4)); !errors.Is(err, refusal.Err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want a refusal with %q", text, err, want)
		}
	}
}
