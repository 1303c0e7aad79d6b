package lattice

import (
	"math"
	"math/bits"
	"slices"

	"github.com/merw-bench/merw/internal/sys/refusal"
)

// MaxWidth keeps the size of a vector in bytes within an int.
const MaxWidth = min(48, bits.UintSize-6)

// CheckWidth refuses a width that no machine could serve.
func CheckWidth(width int) error {
	if width < 2 || width > MaxWidth {
		return refusal.Errorf("width %d is out of range: use 2 to %d, as far as memory allows", width, MaxWidth)
	}
	return nil
}

// CriticalCoupling is βJ at the phase transition of the isotropic lattice, ln(1+√2)/2.
const CriticalCoupling = 0.44068679350977151261630466249

// Ising is an infinitely long strip with energy -Mu·Σs - Jh·Σss along rows - Jv·Σss between rows.
type Ising struct {
	Width            int
	Jh, Jv, Mu, Beta float64
	Cyclic           bool
}

// Mid is the site at which observables are taken.
func (m Ising) Mid() int { return Middle(m.Width) }

// FlipSymmetric reports whether flipping every spin leaves all weights unchanged.
func (m Ising) FlipSymmetric() bool { return m.Beta*m.Mu == 0 }

// Strip is the same model in general terms.
func (m Ising) Strip() Strip {
	return Strip{
		Width: m.Width, Mid: m.Mid(), Beta: m.Beta, Cyclic: m.Cyclic, Ising: &m,
		Values: []float64{-1, 1}, Site: []float64{m.Mu, -m.Mu}, Vertical: Spins(m.Jv),
		Bonds: []Bond{{Spins(m.Jh), Chain(m.Width, 1, m.Cyclic)}},
	}
}

// Transfer factors the strip's transfer matrix.
func (m Ising) Transfer() Transfer {
	vertical, field := math.Abs(m.Beta*m.Jv), m.Beta*m.Mu
	opposed := m.Beta*m.Jv < 0
	flip := opposed && !m.FlipSymmetric()

	// When rows alternate, a field kept in the diagonal would favour one row and punish the next,
	// and the scaled eigenvalue would underflow. The site matrices take as much of it as they can.
	siteField := 0.0
	if flip {
		siteField = max(-2*vertical, min(field, 2*vertical))
	}
	diagonal := Diagonal{Bond: m.Beta * m.Jh / 2, Field: (field - siteField) / 2, Cyclic: m.Cyclic}
	mix := Mix{ToDown: math.Exp(siteField - 2*vertical), ToUp: math.Exp(-siteField - 2*vertical)}
	return Transfer{
		Layer: Layer{
			Before: diagonal, After: diagonal, Sites: slices.Repeat([]Mix{mix}, m.Width), Flip: flip, Gain: 1,
		},
		LogScale:  2*diagonal.LogScale(m.Width) + float64(m.Width)*vertical,
		Staggered: opposed && !flip,
		Start:     m.start(diagonal),
	}
}

// Start is that of Transfer.
func (m Ising) Start() Diagonal { return m.Transfer().Start }

// start improves on the diagonal as a guess, where that cannot lose the ground state.
func (m Ising) start(diagonal Diagonal) Diagonal {
	horizontal, vertical, field := m.Beta*m.Jh, m.Beta*m.Jv, m.Beta*m.Mu
	ferromagnet := horizontal >= 0 && vertical >= 0
	if field == 0 || ferromagnet {
		// Neighbours are also coupled through the rows above them.
		diagonal.Bond += horizontal * math.Pow(math.Tanh(vertical), 2)
	}
	if field != 0 && ferromagnet {
		// A frozen row along the field keeps out the metastable phase, which decays slowly.
		diagonal.Field += math.Copysign(vertical, field)
	}
	return diagonal
}
