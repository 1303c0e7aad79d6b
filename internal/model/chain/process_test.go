package chain

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func draw(t *testing.T, s *Solution, seed uint64, count int) []float64 {
	t.Helper()
	next, angles := s.NewProcess(seed), make([]float64, count)
	for i := range angles {
		var err error
		if angles[i], err = next(); err != nil || !(angles[i] > 0 && angles[i] <= 2*math.Pi) {
			t.Fatalf("%+v: angle %v, %v", s.Model, angles[i], err)
		}
	}
	return angles
}

const bins = 12

// chance is the p-value of Pearson's test of independent pairs against a joint distribution on a grid. Each point of
// that lies in the middle of its part of a bin.
func chance(t *testing.T, pairs [][2]float64, density *Solution) float64 {
	halfStep := math.Pi / float64(density.Points)
	bin := func(angle float64) int { return int(math.Mod(angle+halfStep, 2*math.Pi) / (2 * math.Pi) * bins) }
	var seen, expected [bins * bins]float64
	for _, pair := range pairs {
		seen[bin(pair[0])*bins+bin(pair[1])]++
	}
	for a, row := range rows(t, Joint, density) {
		for b, probability := range row {
			expected[bin(density.angle(a))*bins+bin(density.angle(b))] += probability * float64(len(pairs))
		}
	}
	var statistic, cells, rareSeen, rareExpected float64
	for i, want := range expected {
		if want < 10 {
			rareSeen, rareExpected = rareSeen+seen[i], rareExpected+want
		} else {
			statistic, cells = statistic+(seen[i]-want)*(seen[i]-want)/want, cells+1
		}
	}
	statistic += (rareSeen - rareExpected) * (rareSeen - rareExpected) / max(rareExpected, 10)
	return distuv.ChiSquared{K: cells}.Survival(statistic)
}

func TestSamplesFollowTheJointDensity(t *testing.T) {
	const count, gap = 30_000, 12 // which is many correlation lengths of the first three
	for _, c := range []struct {
		Model
		starts bool // the pairs begin a process each
	}{
		{Model{J: 1.5, H: 1, Points: 36}, false}, {Model{J: 1.5, H: 1, Basis: 20}, false}, {Model{J: -1, H: -3, Basis: 20}, false},
		{Model{J: -8, H: 6, Points: 36}, true}, {Model{J: 8, H: 6, Basis: 40}, true},
	} {
		density := Model{J: c.J, H: c.H, Points: c.Points}
		if c.Basis > 0 {
			c.Points, density.Points = 2, 360
		}
		s, pairs := solve(t, c.Model), make([][2]float64, count)
		var path []float64
		if !c.starts {
			path = draw(t, s, 1, count*gap)
		}
		for i := range pairs {
			if c.starts {
				pairs[i] = [2]float64(draw(t, s, uint64(i), 2))
			} else {
				pairs[i] = [2]float64(path[i*gap:])
			}
		}
		if p := chance(t, pairs, solve(t, density)); p < 1e-3 {
			t.Errorf("%+v: the samples have the chance %g", c.Model, p)
		}
		for _, wrong := range []Model{{J: 1.2 * c.J, H: c.H}, {J: c.J, H: 0.8 * c.H}} {
			wrong.Points = density.Points
			if p := chance(t, pairs, solve(t, wrong)); p > 1e-6 {
				t.Errorf("%+v: the samples also fit %+v, with the chance %g", c.Model, wrong, p)
			}
		}
	}
}

func TestSeedDecidesTheSamples(t *testing.T) {
	for _, m := range []Model{{J: 1, Points: 100}, {J: 1, Points: 100, Basis: 12}} {
		s := solve(t, m)
		if first := draw(t, s, 7, 50); !slices.Equal(first, draw(t, s, 7, 50)) || slices.Equal(first, draw(t, s, 8, 50)) {
			t.Errorf("%+v: seed 7 gives %v", m, first)
		}
	}
}
