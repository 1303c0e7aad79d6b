package pattern

import (
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

func threeSymbols(cyclic bool) lattice.Strip {
	return lattice.Strip{Width: 6, Mid: 3, Cyclic: cyclic, Site: make([]float64, 3), Bonds: []lattice.Bond{{Pairs: lattice.Chain(6, 1, cyclic)}}}
}

func TestParse(t *testing.T) {
	at := func(site int, weights ...float64) lattice.Filter { return lattice.Filter{Site: site, Weights: weights} }
	for _, c := range []struct {
		text   string
		column *int
		want   Pattern
	}{
		{"b", nil, Pattern{3, [][]lattice.Filter{{at(3, 0, 1, 0)}}}},
		{"a?C", nil, Pattern{2, [][]lattice.Filter{{at(2, 1, 0, 0), at(4, 0, 0, 1)}}}},
		{"?? / [a c]* / ?? /?b/**\r\n", new(5), Pattern{5, [][]lattice.Filter{{at(5, 1, 0, 1)}, nil, {at(0, 0, 1, 0)}}}},
		{"??????/??????", nil, Pattern{0, [][]lattice.Filter{}}},
	} {
		if got, err := Parse(c.text, "abc", threeSymbols(true), c.column); err != nil || !reflect.DeepEqual(got, c.want) {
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
		if _, err := Parse(text, "abc", threeSymbols(false), new(4)); !errors.Is(err, refusal.Err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want a refusal with %q", quote(text), err, want)
		}
	}
}
