package model

import "math"

// CriticalCoupling is βJ at the phase transition of the isotropic lattice, ln(1+√2)/2.
const CriticalCoupling = 0.44068679350977151261630466249

// Ising is an infinitely long strip with energy -Mu·Σs - Jh·Σss along rows - Jv·Σss between rows.
type Ising struct {
	Width            int
	Jh, Jv, Mu, Beta float64
	Cyclic           bool
}

// FlipSymmetric reports whether flipping every spin leaves all weights unchanged.
func (m Ising) FlipSymmetric() bool { return m.Beta*m.Mu == 0 }

// Strip is the same model in general terms.
func (m Ising) Strip() Strip {
	return Strip{
		Kind: "ising", Letters: "-+", Width: m.Width, Mid: Middle(m.Width), Beta: m.Beta, Cyclic: m.Cyclic, Ising: &m,
		Values: []float64{-1, 1}, Site: []float64{m.Mu, -m.Mu}, Vertical: Spins(m.Jv),
		Bonds: []Bond{{Spins(m.Jh), Chain(m.Width, 1, m.Cyclic)}},
	}
}

// startBias improves on D as a guess at the eigenvector, where that cannot lose the ground state. It
// returns a further fraction of the bonds, and a field.
func (m Ising) startBias() (bonds, field float64) {
	vertical, ferromagnet := m.Beta*m.Jv, m.Beta*m.Jh >= 0 && m.Beta*m.Jv >= 0
	if m.FlipSymmetric() || ferromagnet {
		// Neighbours are also coupled through the rows above them.
		bonds = math.Pow(math.Tanh(vertical), 2)
	}
	if !m.FlipSymmetric() && ferromagnet {
		// A frozen row along the field keeps out the metastable phase, which decays slowly.
		field = math.Copysign(vertical, m.Beta*m.Mu)
	}
	return bonds, field
}
