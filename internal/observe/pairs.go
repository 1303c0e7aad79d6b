package observe

import (
	"math"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/sys/hostmem"
)

// ScanningModel measures the model, with every entry of its table right relative to its size. It leaves
// ψ in the middle of a product, so it comes last. Then restore makes it whole, and a power step better.
func (e *Eigenvector) ScanningModel(context Context) (_ ScanningModel, restore func(), _ error) {
	limits, window := e.Limits(), context.Window(e.Strip)
	for magnification, spares := 1.0, 0; ; {
		pairs, finish, err := backends.Pairs(e.Space, e.Layout, e.Operator, e.psi(), e.Spares(spares), window)
		if e.Products++; err != nil {
			return ScanningModel{}, nil, err
		}
		restore = func() {
			finish(1 / (e.Eigenvalue * magnification))
			e.Products++
		}
		for i, j := 0, len(pairs)-1; e.Strip.FlipSymmetric() && i < j; i, j = i+1, j-1 {
			pairs[i] = (pairs[i] + pairs[j]) / 2
			pairs[j] = pairs[i]
		}
		rarest, bytes := max(e.rarest(pairs, window), limits.Negligible), 8*len(pairs)
		if pairs == nil { // the backend takes a slower way next, so make sure that once is enough
			spares = int(e.Rows/e.Length/4) + 1
			rarest = max(math.Exp(-e.Strip.LogSpread()*float64(window.Before+window.After+1)/float64(e.Strip.Width)), limits.Negligible)
		} else if inRange := magnification > 1 || rarest > math.Sqrt(limits.Tiny); inRange && e.Settled(math.Log(rarest)) {
			defer hostmem.Reclaim(bytes)
			return NewScanningModel(e.Strip, context, pairs, limits.Negligible), restore, nil
		}
		hostmem.Reclaim(bytes)
		restore()
		if err := e.Settle(math.Log(rarest)); err != nil {
			return ScanningModel{}, nil, err
		}
		// Halfway through a pair table an entry is as small as the probability of its row, and not as
		// the root of that. So the vector moves to the top of the number range.
		magnification = math.Pow(limits.Tiny, -0.4) / math.Sqrt(e.Eigenvalue*max(1, e.Amplification))
		e.Space.Scale(e.psi(), magnification/math.Sqrt(e.Space.Dot(e.psi(), e.psi())))
	}
}

// rarest is the smallest entry, leaving out the patterns that hold something forbidden. Any other zero
// may come from a cancellation.
func (e *Eigenvector) rarest(pairs []float64, window backends.Window) float64 {
	s, rarest, digits := e.Strip, 1.0, make([]int, window.Before+1+window.After)
	for _, probability := range pairs {
		energy := 0.0
		for i := 0; probability == 0 && i < len(digits); i++ {
			switch energy += s.Site[digits[i]]; {
			case i == window.Before+1:
				energy += s.Vertical[digits[i]][digits[i-1]]
			case i > 0:
				energy += s.Bonds[0].Energy[digits[i-1]][digits[i]]
			}
		}
		if !math.IsInf(energy, 1) {
			rarest = min(rarest, probability)
		}
		increment(digits, s.Symbols())
	}
	return rarest
}

// increment moves on to the digits of the next number, lowest first.
func increment(digits []int, base int) {
	for i := range digits {
		if digits[i]++; digits[i] < base {
			return
		}
		digits[i] = 0
	}
}
