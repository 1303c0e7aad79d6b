package lattice

import (
	"math"
	"math/bits"
	"slices"

	"github.com/merw-bench/merw/internal/refusal"
)

// CheckWidth refuses a width that no machine could serve.
func CheckWidth(width int) error {
	const minWidth, maxWidth = 2, min(48, bits.UintSize-6) // a vector's size in bytes must fit an int
	if width < minWidth || width > maxWidth {
		return refusal.Errorf("width %d is out of range: use %d to %d, as far as memory allows", width, minWidth, maxWidth)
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
func (m Ising) Mid() int { return (m.Width + 1) / 2 }

// FlipSymmetric reports whether flipping every spin leaves all weights unchanged.
func (m Ising) FlipSymmetric() bool { return m.Beta*m.Mu == 0 }

// Transfer is a transfer matrix in factors.
type Transfer struct {
	Layer Layer
	// LogScale is the logarithm of the factor that Layer lacks.
	LogScale float64
	// Staggered is set when Layer is that of -Jv. Without a field the two matrices act alike on
	// flip-symmetric vectors, and their pair tables differ by flipping the current row.
	Staggered bool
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
	}
}

// Start is a positive guess at the dominant eigenvector with all the symmetries of the strip.
func (m Ising) Start() Diagonal {
	horizontal, vertical, field := m.Beta*m.Jh, m.Beta*m.Jv, m.Beta*m.Mu
	start := Diagonal{Bond: horizontal / 2, Field: field / 2, Cyclic: m.Cyclic}
	switch {
	case field != 0 && vertical < 0:
		start.Field = 0 // rows alternate, so the guess must cover both
	case field != 0 && horizontal >= 0:
		// A frozen row along the field keeps the metastable phase, which decays slowly, out of the guess.
		start.Field += math.Copysign(vertical, field)
	}
	return start
}
