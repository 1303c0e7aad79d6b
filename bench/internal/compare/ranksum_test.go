package compare

import (
	"math"
	"math/bits"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/combin"
	"pgregory.net/rapid"

	_ "github.com/merw-bench/merw/internal/check/seeded"
)

func steps(count int, first, step float64) []float64 {
	values := make([]float64, count)
	for i := range values {
		values[i] = first + float64(i)*step
	}
	return values
}

// enumeratedP tries every split, and compares pairs instead of ranking.
func enumeratedP(a, b []float64) float64 {
	pooled := slices.Concat(a, b)
	wins := func(split uint) (u float64) {
		for i, x := range pooled {
			for j, y := range pooled {
				switch {
				case split>>i&1 == 0 || split>>j&1 == 1:
				case x > y:
					u++
				case x == y:
					u += 0.5
				}
			}
		}
		return u
	}
	observed := wins(1<<len(a) - 1)
	var lower, upper, total float64
	for split := range uint(1) << len(pooled) {
		if bits.OnesCount(split) != len(a) {
			continue
		}
		total++
		u := wins(split)
		if u <= observed {
			lower++
		}
		if u >= observed {
			upper++
		}
	}
	return min(1, 2*min(lower, upper)/total)
}

func TestPAgainstEverySplit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		levels := steps(rapid.SampledFrom([]int{1, 2, 3, 6, 1000}).Draw(t, "levels"), 1, 1)
		samples := rapid.SliceOfN(rapid.SampledFrom(levels), 1, 8)
		a, b := samples.Draw(t, "a"), samples.Draw(t, "b")
		got, want := rankSumP(a, b), enumeratedP(a, b)
		if !(math.Abs(got-want) <= 1e-12) || got < smallestP(len(a), len(b))-1e-12 {
			t.Fatalf("p is %v, want %v", got, want)
		}
	})
}

// With two distinct times, the test is Fisher's, whose tails are hypergeometric.
func TestPOfManySamplesWithTwoTimes(t *testing.T) {
	for _, c := range []struct {
		m, slowOfM, n, slowOfN int
		exact                  bool
	}{
		{26, 9, 30, 19, true},
		{200, 90, 200, 110, true},
		{60, 0, 70, 70, true},
		{1, 1, 40000, 700, true},
		{201, 90, 201, 110, false},
		{300, 0, 300, 4, false},
		{300, 0, 300, 0, false},
		{1, 1, 50000, 1000, false},
	} {
		slow := c.slowOfM + c.slowOfN
		logChoose := func(n, k int) float64 { return combin.LogGeneralizedBinomial(float64(n), float64(k)) }
		var lower, upper float64
		for k := max(0, slow-c.n); k <= min(c.m, slow); k++ {
			chance := math.Exp(logChoose(c.m, k) + logChoose(c.n, slow-k) - logChoose(c.m+c.n, slow))
			if k <= c.slowOfM {
				lower += chance
			}
			if k >= c.slowOfM {
				upper += chance
			}
		}
		want := min(1, 2*lower, 2*upper)
		tolerance := 1e-8 * want
		if !c.exact {
			tolerance = 0.004
		}
		times := func(count, slow int) []float64 { return append(steps(slow, 2, 0), steps(count-slow, 1, 0)...) }
		if got := rankSumP(times(c.m, c.slowOfM), times(c.n, c.slowOfN)); !(math.Abs(got-want) <= tolerance) {
			t.Errorf("%+v: p is %v, want %v", c, got, want)
		}
	}
}

func TestPOfManySamplesThatDoNotOverlap(t *testing.T) {
	for _, c := range []struct {
		m, n int
		want float64
	}{{1, 99, 2.0 / 100}, {100, 2, 2.0 / 5151}, {201, 201, 0.00002}} {
		if got := rankSumP(steps(c.m, 1, 1), steps(c.n, 1000, 1)); !(math.Abs(got/c.want-1) <= 1e-12) {
			t.Errorf("%+v: p is %v", c, got)
		}
	}
}
