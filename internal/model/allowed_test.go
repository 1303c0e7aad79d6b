package model

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

func binaryRule(t *testing.T, width int, cyclic bool, forbidden ...string) Strip {
	t.Helper()
	free := [][]float64{{0, 0}, {0, 0}}
	s := Strip{Width: width, Cyclic: cyclic, Site: free[0], Vertical: free, Bonds: []Bond{{Energy: free, Pairs: Chain(width, 1, cyclic)}}}
	for _, text := range forbidden {
		shape, err := ParseForbidden(text, "01")
		if err != nil {
			t.Fatal(err)
		}
		s.Shapes = append(s.Shapes, shape)
	}
	return s
}

func TestWideStripsThatAllowNothing(t *testing.T) {
	for _, c := range []struct {
		width     int
		cyclic    bool
		forbidden []string
		want      bool
	}{
		{24, true, []string{"11", "1?/?1", "?1/1?"}, false},
		{24, true, []string{"00", "11"}, false},
		{25, true, []string{"00", "11"}, true},
		{25, false, []string{"00", "11"}, false},
		{40, true, []string{"0/0", "1/0", "1/1"}, true}, // two rows may follow one another, but no third
		{40, false, []string{"0?/?0", "1?/?1", "0/0", "1/1", "01", "10"}, false},
		{40, false, []string{"0?/?0", "1?/?1", "0/0", "1/1", "00", "11"}, true},
	} {
		if got := binaryRule(t, c.width, c.cyclic, c.forbidden...).AllowsNothing(); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

// The other way lists every three rows that hold no shape, and drops the pairs of rows that lead nowhere.
func TestAllowsNothingAgreesWithTheGraphOfRows(t *testing.T) {
	random, verdicts := rand.New(rand.NewPCG(1, 2)), map[bool]int{}
	for range 300 {
		var forbidden []string
		for range 2 + random.IntN(6) {
			cells := []byte("???/???/???")
			for range 2 + random.IntN(2) {
				cells[4*random.IntN(3)+random.IntN(3)] = "01"[random.IntN(2)]
			}
			forbidden = append(forbidden, string(cells))
		}
		s := binaryRule(t, 2+random.IntN(2), random.IntN(2) == 0, forbidden...)
		spell := func(row int) (symbols []int) {
			for site := range s.Width {
				symbols = append(symbols, row>>site&1)
			}
			if s.Cyclic {
				return slices.Repeat(symbols, 2)
			}
			return symbols
		}
		rows, next := 1<<s.Width, map[[2]int][][2]int{}
		for i := range rows * rows * rows {
			if a, b, c := i%rows, i/rows%rows, i/rows/rows; !s.Forbidden([][]int{spell(a), spell(b), spell(c)}) {
				next[[2]int{a, b}] = append(next[[2]int{a, b}], [2]int{b, c})
			}
		}
		for range rows * rows {
			maps.DeleteFunc(next, func(_ [2]int, to [][2]int) bool {
				return !slices.ContainsFunc(to, func(pair [2]int) bool { return next[pair] != nil })
			})
		}
		want := len(next) == 0
		if verdicts[want]++; s.AllowsNothing() != want {
			t.Errorf("%q at width %d, cyclic %v: want %v", forbidden, s.Width, s.Cyclic, want)
		}
	}
	if min(verdicts[false], verdicts[true]) < 30 {
		t.Errorf("the rules are too much alike: %v", verdicts)
	}
}
