package observe

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/internal/sys/hostmem"
)

// ScanningModel measures the model, with every entry of its table right relative to its size. It leaves
// ψ in the middle of a product, so it comes last. Then restore makes it whole, and a power step better.
func (e *Eigenvector) ScanningModel(context Context) (_ ScanningModel, restore func(), _ error) {
	limits, window := e.Limits(), context.Window(e.Strip)
	for magnification, spares := 1.0, 0; ; {
		pairs, finish, err := e.pairs(window, spares)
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
			rarest = max(math.Exp(-e.Strip.LogSpread()*float64(window.Before+window.Behind+window.After+1)/float64(e.Strip.Width)), limits.Negligible)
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

// pairs is [backends.Pairs] for any strip.
func (e *Eigenvector) pairs(window backends.Window, spares int) (table []float64, finish func(gain float64), err error) {
	switch {
	case e.Strip.Stacked():
		table = e.stackedPairs(window)
	case e.Strip.Linked():
		table, err = backends.Joint(e.Space, e.Layout, e.Operator, e.psi(), e.phi(), e.Vectors[min(1, len(e.Vectors)-1)], window)
	default:
		return backends.Pairs(e.Space, e.Layout, e.Operator, e.psi(), e.Spares(spares), window)
	}
	return table, func(gain float64) { e.Operator.Apply(e.psi(), e.psi(), gain) }, err
}

// stackedPairs takes no product, since a state holds both rows.
func (e *Eigenvector) stackedPairs(window backends.Window) []float64 {
	const pieceLength = 1 << 12
	q, states, table := e.Strip.Symbols(), make([]int, e.Strip.Width), make([]float64, window.Patterns(e.Strip.Symbols()))
	var pieces [2][pieceLength]float64
	for offset := int64(0); offset < e.Length; offset += pieceLength {
		count := min(pieceLength, e.Length-offset)
		e.Space.Read(e.psi(), offset, pieces[0][:count])
		e.Space.Read(e.phi(), offset, pieces[1][:count])
		for i := range count {
			probability, index := pieces[0][i]*pieces[1][i], 0
			if probability == 0 {
				continue
			}
			e.Layout.Spell(states, offset+i)
			for _, state := range slices.Backward(states[window.Mid-window.Behind : window.High()]) {
				index = index*q + state/q
			}
			for _, state := range slices.Backward(states[window.Low() : window.Mid+1]) {
				index = index*q + state%q
			}
			table[index] += probability
		}
	}
	floats.Scale(1/floats.SumCompensated(table), table)
	return table
}

// rarest is the smallest entry, leaving out the patterns that hold something forbidden. Any other zero
// may come from a cancellation.
func (e *Eigenvector) rarest(pairs []float64, window backends.Window) float64 {
	s, rarest, digits := e.Strip, 1.0, make([]int, window.Before+1+window.Behind+window.After)
	previous := slices.Repeat([]int{-1}, window.High()-window.Low())
	patch := [][]int{previous, digits[:window.Before+1]}
	for _, probability := range pairs {
		if probability == 0 {
			copy(previous[window.Before-window.Behind:], digits[window.Before+1:])
		}
		if probability != 0 || rarest > 0 && !s.Forbidden(patch) {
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
