package merw

import (
	"math"
	"slices"

	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// CriticalJ is the coupling of the Ising model's phase transition at Jh = Jv and Beta = 1.
const CriticalJ float64 = lattice.CriticalCoupling

// Model is a lattice model that [Solve] accepts: [Ising], [HardSquares], [Potts], [Cubic] or [Custom].
//
// Couplings, fields and Beta may have either sign. A Beta of zero is infinite temperature, so set it.
type Model interface {
	// name is the model's name on the command line.
	name() string
	strip() (lattice.Strip, error)
	// narrower is a model that converges much alike. It keeps the parity, since odd rings may be frustrated.
	narrower() Model
}

// Boundary is how the two ends of a row meet.
type Boundary string

// The boundaries. The empty Boundary means Cyclic.
const (
	Cyclic Boundary = "cyclic" // the strip is a cylinder
	Open   Boundary = "open"
)

// number is a parameter with the name that messages give it.
type number struct {
	name  string
	value float64
}

// check refuses a width, boundary or number that no model takes.
func check(width int, boundary Boundary, numbers ...number) error {
	if err := lattice.CheckWidth(width); err != nil {
		return err
	}
	if boundary != "" && boundary != Cyclic && boundary != Open {
		return refusal.Errorf("unknown boundary %q: use cyclic or open", boundary)
	}
	for _, n := range numbers {
		if !(math.Abs(n.value) <= 1e100) {
			return refusal.Errorf("%s is %v: use a finite number, at most 1e100 in size", n.name, n.value)
		}
	}
	return nil
}

// Ising is a strip of spins ±1 with energy -Mu·Σs - Jh·Σss along rows - Jv·Σss between rows, and
// -J2·Σss between the sites of a row that are two apart. Symbol 1 is spin +1.
type Ising struct {
	Width    int      `json:"width"`
	Jh       float64  `json:"jh"`
	Jv       float64  `json:"jv"`
	J2       float64  `json:"j2,omitempty"`
	Mu       float64  `json:"mu"`
	Beta     float64  `json:"beta"`
	Boundary Boundary `json:"boundary"`
}

// NewIsing returns the cyclic strip with Jh = Jv = j, no field, and Beta = 1.
func NewIsing(width int, j float64) Ising {
	return Ising{Width: width, Jh: j, Jv: j, Beta: 1, Boundary: Cyclic}
}

func (Ising) name() string { return "ising" }

func (m Ising) narrower() Model {
	m.Width -= 2
	return m
}

func (m Ising) strip() (lattice.Strip, error) {
	err := check(m.Width, m.Boundary, number{"beta", m.Beta}, number{"jh", m.Jh}, number{"jv", m.Jv}, number{"j2", m.J2}, number{"mu", m.Mu})
	if err != nil {
		return lattice.Strip{}, err
	}
	strip := lattice.Ising{Width: m.Width, Jh: m.Jh, Jv: m.Jv, Mu: m.Mu, Beta: m.Beta, Cyclic: m.Boundary != Open}.Strip()
	if m.J2 == 0 {
		return strip, nil
	}
	if m.Width < 3 {
		return strip, refusal.Errorf("width %d has no sites two apart: use at least 3, or drop j2", m.Width)
	}
	strip.Ising = nil
	strip.Bonds = append(strip.Bonds, lattice.Bond{Energy: lattice.Spins(m.J2), Pairs: lattice.Chain(m.Width, 2, strip.Cyclic)})
	return strip, nil
}

// Cubic is the three-dimensional Ising model on a bar of Width × Depth spins, with energy
// -Mu·Σs - J·Σss. A row is a cross-section, line after line along its shorter side, and observables
// are taken at its centre. The boundary holds for both sides.
type Cubic struct {
	Width    int      `json:"width"`
	Depth    int      `json:"depth"`
	J        float64  `json:"j"`
	Mu       float64  `json:"mu"`
	Beta     float64  `json:"beta"`
	Boundary Boundary `json:"boundary"`
}

func (Cubic) name() string { return "cubic" }

func (m Cubic) narrower() Model {
	m.Width, m.Depth = min(m.Width, m.Depth), max(m.Width, m.Depth)-1
	return m
}

func (m Cubic) strip() (lattice.Strip, error) {
	line, lines := min(m.Width, m.Depth), max(m.Width, m.Depth)
	if line < 2 || lines > lattice.MaxWidth/line {
		return lattice.Strip{}, refusal.Errorf("a bar of %d × %d is out of range: use sides from 2, and at most %d sites", m.Width, m.Depth, lattice.MaxWidth)
	}
	if err := check(line*lines, m.Boundary, number{"beta", m.Beta}, number{"j", m.J}, number{"mu", m.Mu}); err != nil {
		return lattice.Strip{}, err
	}
	strip := lattice.Ising{Width: line * lines, Jh: m.J, Jv: m.J, Mu: m.Mu, Beta: m.Beta, Cyclic: m.Boundary != Open}.Strip()
	strip.Ising, strip.Mid, strip.Bonds[0].Pairs = nil, lattice.Middle(lines)*line+lattice.Middle(line), nil
	for first := 0; first < strip.Width; first += line {
		for _, pair := range lattice.Chain(line, 1, strip.Cyclic) {
			strip.Bonds[0].Pairs = append(strip.Bonds[0].Pairs, [2]int{first + pair[0], first + pair[1]})
		}
	}
	strip.Bonds = append(strip.Bonds, lattice.Bond{Energy: lattice.Spins(m.J), Pairs: lattice.Chain(strip.Width, line, strip.Cyclic)})
	return strip, nil
}

// HardSquares is a strip whose sites are empty (symbol 0) or occupied (1), with no two neighbours
// occupied. Each occupied site weighs Activity, from 1e-40 to 1e40; at 1 all fillings are equally
// likely. The magnetization is the density, and the energy is -ln Activity times it.
type HardSquares struct {
	Width    int      `json:"width"`
	Activity float64  `json:"activity"`
	Boundary Boundary `json:"boundary"`
}

func (HardSquares) name() string { return "hard-squares" }

func (m HardSquares) narrower() Model {
	m.Width -= 2
	return m
}

func (m HardSquares) strip() (lattice.Strip, error) {
	if !(m.Activity >= 1e-40 && m.Activity <= 1e40) {
		return lattice.Strip{}, refusal.Errorf("activity is %v: use a number from 1e-40 to 1e40", m.Activity)
	}
	apart := [][]float64{{0, 0}, {0, math.Inf(1)}}
	return Custom{
		Width: m.Width, Values: []float64{0, 1}, Site: []float64{0, 0 - math.Log(m.Activity)},
		Horizontal: apart, Vertical: apart, Beta: 1, Boundary: m.Boundary,
	}.strip()
}

// Potts is a strip of Q symbols with energy -J for each pair of equal neighbours. The magnetization
// is (Q·Pr(symbol 0) - 1)/(Q - 1).
type Potts struct {
	Width    int      `json:"width"`
	Q        int      `json:"q"`
	J        float64  `json:"j"`
	Beta     float64  `json:"beta"`
	Boundary Boundary `json:"boundary"`
}

func (Potts) name() string { return "potts" }

func (m Potts) narrower() Model {
	m.Width -= 2
	return m
}

func (m Potts) strip() (lattice.Strip, error) {
	if m.Q < 2 || m.Q > maxSymbols {
		return lattice.Strip{}, refusal.Errorf("q is %d: use 2 to %d", m.Q, maxSymbols)
	}
	if err := check(m.Width, m.Boundary, number{"j", m.J}); err != nil {
		return lattice.Strip{}, err
	}
	custom := Custom{Width: m.Width, Site: make([]float64, m.Q), Beta: m.Beta, Boundary: m.Boundary}
	custom.Values = append([]float64{1}, slices.Repeat([]float64{-1 / float64(m.Q-1)}, m.Q-1)...)
	for symbol := range m.Q {
		custom.Horizontal = append(custom.Horizontal, make([]float64, m.Q))
		custom.Horizontal[symbol][symbol] = -m.J
	}
	custom.Vertical = custom.Horizontal
	return custom.strip()
}
