package merw

import (
	"math"

	"github.com/merw-bench/merw/internal/lattice"
	"github.com/merw-bench/merw/internal/refusal"
)

// CriticalJ is the coupling of the phase transition at Jh = Jv and Beta = 1.
const CriticalJ float64 = lattice.CriticalCoupling

// maxCoupling bounds β times a coupling or field. Far below it the ground state is all there is.
const maxCoupling = 1000

// Model is a lattice model that [Solve] accepts. [Ising] is one.
type Model interface {
	strip() (lattice.Ising, error)
}

// Boundary is how the two ends of a row meet.
type Boundary string

// The boundaries. The empty Boundary means Cyclic.
const (
	Cyclic Boundary = "cyclic" // the strip is a cylinder
	Open   Boundary = "open"
)

// Ising is a strip of spins ±1 with energy -Mu·Σs - Jh·Σss along rows - Jv·Σss between rows, at
// inverse temperature Beta. Each may have either sign. A Beta of zero is infinite temperature, so
// start from [NewIsing] or set it.
type Ising struct {
	Width    int      `json:"width"`
	Jh       float64  `json:"jh"`
	Jv       float64  `json:"jv"`
	Mu       float64  `json:"mu"`
	Beta     float64  `json:"beta"`
	Boundary Boundary `json:"boundary"`
}

// NewIsing returns the cyclic strip with Jh = Jv = j, no field, and Beta = 1.
func NewIsing(width int, j float64) Ising {
	return Ising{Width: width, Jh: j, Jv: j, Beta: 1, Boundary: Cyclic}
}

func (m Ising) strip() (lattice.Ising, error) {
	strip := lattice.Ising{Width: m.Width, Jh: m.Jh, Jv: m.Jv, Mu: m.Mu, Beta: m.Beta, Cyclic: m.Boundary != Open}
	if err := lattice.CheckWidth(m.Width); err != nil {
		return strip, err
	}
	if m.Boundary != "" && m.Boundary != Cyclic && m.Boundary != Open {
		return strip, refusal.Errorf("unknown boundary %q: use cyclic or open", m.Boundary)
	}
	for i, value := range []float64{m.Beta, m.Jh, m.Jv, m.Mu} {
		name := [...]string{"beta", "jh", "jv", "mu"}[i]
		if !(math.Abs(value) <= 1e100) {
			return strip, refusal.Errorf("%s is %v: use a finite number, at most 1e100 in size", name, value)
		}
		if product := math.Abs(m.Beta * value); i > 0 && product > maxCoupling {
			return strip, refusal.Errorf("|beta·%s| is %g, above the limit of %d: lower one of them", name, product, maxCoupling)
		}
	}
	return strip, nil
}
