package scaling

import (
	"cmp"
	"math"
	"slices"

	"github.com/merw-bench/merw"
)

// Dimension is the scaling dimension of a level at infinite width. Its numbers are nil where the widths cannot tell.
type Dimension struct {
	Value *float64 `json:"dimension"`
	Error *float64 `json:"dimension_error"`
	// Sector is that of the level on the widest cylinder.
	Sector *merw.Sector `json:"sector"`
}

// spareLevels is how many a narrower cylinder is asked for, since levels change places as the width grows.
func spareLevels(count int) int {
	const mostLevels = 100
	return max(count, min(count+count/3+2, mostLevels))
}

// dimensions follows each level of the widest cylinder down through the narrower ones. spacing is the distance
// between rows in the lattice's natural shape.
func dimensions(cylinders []Cylinder, count int, charge, spacing Estimate) (all []Dimension) {
	widest := cylinders[len(cylinders)-1]
	for index, level := range widest.levels[:min(count, len(widest.levels))] {
		best := unknown
		// An order that alternates puts its levels beside a momentum of w/2 or ±w/3, which moves with the width.
		for _, share := range []float64{0, 1. / 2, 1. / 3, -1. / 3} {
			if s := track(cylinders, index, share); len(s.values) >= minWidths {
				best = sharper(best, s.dimension(charge))
			}
		}
		if index == 0 {
			best = Estimate{}
		}
		d := Dimension{Sector: level.Sector}
		if value := best.Value / spacing.Value; best.Error <= 0.25*math.Abs(best.Value) {
			d.Value, d.Error = &value, new((best.Error+value*spacing.Error)/spacing.Value)
		}
		all = append(all, d)
	}
	return all
}

// track is w·ln(λ₀/|λ|)/2π of the level with the same sector and the same rank in it, from as many of the widest
// cylinders as have it. Momenta are counted from a share of the width.
func track(cylinders []Cylinder, index int, share float64) (s series) {
	key := func(c Cylinder, level merw.Level) string {
		sector := *cmp.Or(level.Sector, &merw.Sector{})
		if sector.Momentum != nil {
			w := float64(c.Width)
			sector.Momentum = new(int(math.Round(math.Remainder(float64(*sector.Momentum)-share*w+0.25, w) - 0.25)))
		}
		return sector.String()
	}
	widest := cylinders[len(cylinders)-1]
	wanted, rank := key(widest, widest.levels[index]), 0
	for _, earlier := range widest.levels[:index] {
		if key(widest, earlier) == wanted {
			rank++
		}
	}
	for _, c := range slices.Backward(cylinders) {
		w := float64(c.Width)
		alike := slices.DeleteFunc(slices.Clone(c.levels), func(level merw.Level) bool { return key(c, level) != wanted })
		if rank >= len(alike) || math.Abs(math.Remainder(share*w, 1)) > 0.1 {
			break
		}
		s.widths = slices.Insert(s.widths, 0, w)
		s.values = slices.Insert(s.values, 0, w*(c.levels[0].LogLambda-alike[rank].LogLambda)/(2*math.Pi))
		s.noise = max(s.noise, w*levelNoise)
	}
	return s
}

// levelNoise bounds the error of a level's ln λ.
const levelNoise = 1e-12

// dimension takes a series to its limit, with the corrections of the class that the central charge points to.
func (s series) dimension(charge Estimate) Estimate {
	const potts = -0.8 // the exponent of that model's leading irrelevant field
	e := conformal(s)
	if charge.near(0.8) {
		e = expansion{safety: 4, least: 2, doubts: []term{s.power(-1)}}
		for _, exponent := range []float64{potts, -2, 2 * potts, potts - 2, -4, 3 * potts} {
			e.terms = append(e.terms, s.power(exponent))
		}
		return s.bestFit(e, 0)
	}
	e.doubts = append(e.doubts, s.power(potts))
	limit := s.bestFit(e, 0)
	// Steps that do not fall like w^-3 may come from a marginal field, whose share falls like 1/ln w, too slowly for any fit.
	const marginalPart = 0.15
	if !charge.near(0.5) && math.Abs(s.decay()-3) > 0.3 {
		limit.Error += marginalPart * limit.Value
	}
	return limit
}
