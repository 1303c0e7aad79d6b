package oracle

import (
	"math"

	"github.com/merw-bench/merw/internal/model"
)

// Ladder gives closed forms, at any width, for a layer acting on the vector that Fill makes from a
// diagonal. They sum a few rows site by site along the strip, so they never touch 2^w numbers.
type Ladder struct {
	Layer lattice.Layer
	Input lattice.Diagonal
}

// Entry is (Layer·x)[row].
func (l Ladder) Entry(row int64) float64 {
	rails := [][]lattice.Diagonal{{l.Input, l.Layer.Before}, {l.Layer.After}}
	return l.Layer.Gain * l.sum(rails, func(site, spins int) float64 {
		if int64(spins>>1) != row>>site&1 {
			return 0
		}
		return l.rung(site, spins&1, spins>>1)
	})
}

// Square is the squared norm of Layer·x.
func (l Ladder) Square() float64 {
	source := []lattice.Diagonal{l.Input, l.Layer.Before}
	rails := [][]lattice.Diagonal{source, source, {l.Layer.After, l.Layer.After}}
	return l.Layer.Gain * l.Layer.Gain * l.sum(rails, func(site, spins int) float64 {
		return l.rung(site, spins&1, spins>>2) * l.rung(site, spins>>1&1, spins>>2)
	})
}

// Pairs is the pair table of x.
func (l Ladder) Pairs(window lattice.Window) []float64 {
	rails := [][]lattice.Diagonal{{l.Input, l.Layer.Before}, {l.Input, l.Layer.After}}
	table := make([]float64, window.Patterns())
	for pattern := range table {
		table[pattern] = l.sum(rails, func(site, spins int) float64 {
			previous, current := spins&1, spins>>1
			if site >= window.Low() && site <= window.Mid && current != pattern>>(site-window.Low())&1 {
				return 0
			}
			if site >= window.Mid && site < window.High() && previous != pattern>>(site-window.Low()+1)&1 {
				return 0
			}
			return l.rung(site, previous, current)
		})
	}
	lattice.Normalize(table)
	return table
}

// rung is the layer's weight on one site for going from one spin to another.
func (l Ladder) rung(site, from, to int) float64 {
	if l.Layer.Flip {
		to ^= 1
	}
	mix := l.Layer.Sites[site]
	return [2][2]float64{{1, mix.ToUp}, {mix.ToDown, 1}}[from][to]
}

// sum adds up all configurations of a few rows, the rails. Each is weighed by its diagonals, and
// each site by rungs, which gets the spin of rail r in bit r.
func (l Ladder) sum(rails [][]lattice.Diagonal, rungs func(site, spins int) float64) float64 {
	width, states := len(l.Layer.Sites), 1<<len(rails)
	field := make([]float64, states)
	bond, closing := make([]float64, states), make([]float64, states) // by the rails that change sign
	logScale := 0.0
	for r, diagonals := range rails {
		for _, d := range diagonals {
			logScale += d.LogScale(width)
			for spins := range states {
				field[spins] += d.Field * spin(spins, r)
				bond[spins] -= d.Bond * spin(spins, r)
				if d.Cyclic {
					closing[spins] -= d.Bond * spin(spins, r)
				}
			}
		}
	}
	for spins := range states {
		field[spins] = math.Exp(field[spins] - logScale/float64(width))
		bond[spins], closing[spins] = math.Exp(bond[spins]), math.Exp(closing[spins])
	}

	total := 0.0
	partial, next := make([]float64, states), make([]float64, states)
	for first := range states {
		clear(partial)
		partial[first] = field[first] * rungs(0, first)
		for site := 1; site < width; site++ {
			for spins := range states {
				next[spins] = 0
				for left, weight := range partial {
					next[spins] += weight * bond[left^spins]
				}
				next[spins] *= field[spins] * rungs(site, spins)
			}
			partial, next = next, partial
		}
		for last, weight := range partial {
			total += weight * closing[last^first]
		}
	}
	return total
}
