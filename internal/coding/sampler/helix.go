package sampler

import (
	"context"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/coding/savedmodel"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

const (
	// maxHelixSteps bounds the states of a helix times the symbols. Each takes about 40 bytes.
	maxHelixSteps = 1 << 23
	// helixTolerance bounds the error of the states' probabilities, summed.
	helixTolerance = 1e-12
	// maxTurns is where a helix counts as frozen.
	maxTurns = 5000
)

// helix is a scan whose every line runs on into the next. That makes it a Markov chain whose state is the latest
// symbols, as far back as a context reaches, with the very latest lowest.
type helix struct {
	*savedmodel.Model
	width, symbolBits, stateBits int
	states                       []uint64
}

// Rates is the means of what a scan writes, not sampled but calculated, on a helix of so many sites a turn.
// They tend to those of a large field as the width grows.
func Rates(ctx context.Context, m *savedmodel.Model, width int) (savedmodel.Solved, error) {
	h, err := newHelix(m, width)
	if err == nil {
		err = h.findStates(ctx)
	}
	if err != nil {
		return savedmodel.Solved{}, err
	}
	shares, err := h.settle(ctx)
	return h.means(shares), err
}

// CheckRates refuses what it can before the states are counted.
func CheckRates(m *savedmodel.Model, width int) error {
	_, err := newHelix(m, width)
	return err
}

func newHelix(m *savedmodel.Model, width int) (*helix, error) {
	if m.Volume() {
		return nil, refusal.Errorf("the scan of a volume has too many states to calculate: use merw sample --stats")
	}
	h, box := &helix{Model: m, width: width, symbolBits: bits.Len(uint(m.Symbols() - 1))}, needed(m)
	if least := box.High.X - box.Low.X + 1; width < least {
		return nil, refusal.Errorf("on a helix of width %d the context would overlap itself: use at least %d", width, least)
	}
	for _, o := range append(m.Rule.Offsets(), m.Offsets...) {
		h.stateBits = max(h.stateBits, (-o.Y*min(width, 64)-o.X)*h.symbolBits)
	}
	unconstrained := slices.Min(m.Full().Table) > 0 // so every word is a state
	if h.stateBits >= 64 || unconstrained && math.Pow(float64(m.Symbols()), float64(h.stateBits/h.symbolBits+1)) > maxHelixSteps {
		return nil, h.tooWide()
	}
	return h, nil
}

func (h *helix) tooWide() error {
	return refusal.Errorf("a helix of width %d has more than the limit of %d states: use a narrower one", h.width, maxHelixSteps/h.Symbols())
}

func (h *helix) around(state uint64) savedmodel.Surroundings {
	return func(o savedmodel.Offset) int {
		return int(state >> ((-o.Y*h.width - o.X - 1) * h.symbolBits) & (1<<h.symbolBits - 1))
	}
}

func (h *helix) next(state uint64, symbol int) uint64 {
	return (state<<h.symbolBits | uint64(symbol)) & (1<<h.stateBits - 1)
}

// findStates lists those that the scan can reach, in rising order, which keeps the steps between them in cache.
func (h *helix) findStates(ctx context.Context) error {
	var start uint64
	for range 4 * h.stateBits { // away from a first line that the rule may forbid
		start = h.next(start, floats.MaxIdx(h.Probabilities(h.around(start))))
	}
	h.states = []uint64{start}
	for i, known := 0, map[uint64]bool{start: true}; i < len(h.states) && ctx.Err() == nil; i++ {
		for symbol, p := range h.Probabilities(h.around(h.states[i])) {
			if next := h.next(h.states[i], symbol); p > 0 && !known[next] {
				known[next], h.states = true, append(h.states, next)
			}
		}
		if len(h.states)*h.Symbols() > maxHelixSteps {
			return h.tooWide()
		}
	}
	slices.Sort(h.states)
	return ctx.Err()
}

// settle finds the share of each state by following the chain. That pauses now and then, which changes no share
// and damps any period.
func (h *helix) settle(ctx context.Context) ([]float64, error) {
	const pause = 0.125
	type step struct {
		from, to    int32
		probability float64
	}
	var steps []step
	for from, state := range h.states {
		for symbol, p := range h.Probabilities(h.around(state)) {
			if to, _ := slices.BinarySearch(h.states, h.next(state, symbol)); p > 0 {
				steps = append(steps, step{int32(from), int32(to), (1 - pause) * p})
			}
		}
	}
	shares := slices.Repeat([]float64{1 / float64(len(h.states))}, len(h.states))
	next, last := slices.Clone(shares), slices.Clone(shares)
	for turn, lastChange := 0, 0.0; turn < maxTurns && ctx.Err() == nil; turn++ {
		for range h.width {
			floats.ScaleTo(next, pause, shares)
			for _, s := range steps {
				next[s.to] += s.probability * shares[s.from]
			}
			shares, next = next, shares
		}
		floats.Scale(1/floats.SumCompensated(shares), shares)
		// What is left to change is a geometric series.
		change := floats.Distance(shares, last, 1)
		if change < 1e-15 || change < helixTolerance*(1-change/lastChange) {
			return shares, nil
		}
		lastChange = change
		copy(last, shares)
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return nil, fmt.Errorf("%w: the scan has not settled after %d turns of width %d, as in an ordered phase: use merw sample --stats", eigen.ErrNoConvergence, maxTurns, h.width)
}

func (h *helix) means(shares []float64) (s savedmodel.Solved) {
	for i, share := range shares {
		at := h.around(h.states[i])
		for symbol, p := range h.Probabilities(at) {
			if energy := h.Rule.Energy(at, symbol); p > 0 && !math.IsInf(energy, 1) {
				s.Energy += share * p * energy
				s.Entropy -= share * p * math.Log2(p)
				s.Magnetization += share * p * h.Values[symbol]
			}
		}
	}
	return s
}
