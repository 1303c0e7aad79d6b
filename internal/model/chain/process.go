package chain

import (
	"fmt"
	"math"
	"math/rand/v2"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/eigen"
)

// Process returns one angle of the chain after the other, in (0, 2π]. The first already follows the distribution of a site.
type Process func() (float64, error)

// NewProcess draws the angles of the grid, or in a basis any angle.
func (s *Solution) NewProcess(seed uint64) Process {
	random := rand.New(rand.NewPCG(seed, 0))
	if s.Basis > 0 {
		return s.continuousProcess(random)
	}
	return s.gridProcess(random)
}

func (s *Solution) gridProcess(random *rand.Rand) Process {
	pick := func(cumulative []float64) int {
		level := random.Float64() * cumulative[s.Points-1]
		return sort.Search(s.Points-1, func(b int) bool { return cumulative[b] > level })
	}
	marginal := floats.MulTo(make([]float64, s.Points), s.psi, s.psi)
	at, cumulative := pick(floats.CumSum(marginal, marginal)), make([][]float64, s.Points)
	return func() (float64, error) {
		if cumulative[at] == nil {
			row := make([]float64, s.Points)
			if err := Conditional(s, at, row); err != nil {
				return 0, err
			}
			cumulative[at] = floats.CumSum(row, row)
		}
		at = pick(cumulative[at])
		return s.angle(at), nil
	}
}

// continuousProcess is exact, by rejection. The next angle has the density exp(J·sin α·sin α' + h/2·cos α')·ψ(α'), of which
// the first factor is von Mises's. Whatever the couplings, ψ passes about every second of its draws.
func (s *Solution) continuousProcess(random *rand.Rand) Process {
	const maxTries = 1 << 20
	bound := floats.Norm(s.series, 1)
	passes := func(angle float64) bool { return random.Float64()*bound < s.series.at(math.Cos(angle)) }
	var angle float64
	for passed := 0; passed < 2; { // twice, since a site has the density ψ²
		if passed == 0 {
			angle = 2 * math.Pi * random.Float64()
		}
		if passed++; !passes(angle) {
			passed = 0
		}
	}
	return func() (float64, error) {
		x, z := s.H/2, s.J*math.Sin(angle)
		for range maxTries {
			if next := math.Atan2(z, x) + vonMises(random, math.Hypot(x, z)); passes(next) {
				angle = next - 2*math.Pi*(math.Ceil(next/(2*math.Pi))-1)
				return angle, nil
			}
		}
		return 0, fmt.Errorf("%w: the basis leaves no angle to follow %.4g; use a larger --basis", eigen.ErrUnresolved, angle)
	}
}

// vonMises draws θ in [-π, π] with the density exp(κ·cos θ). A narrow one lies under a Gaussian, since
// cos θ - 1 ≤ -2θ²/π².
func vonMises(random *rand.Rand, kappa float64) float64 {
	for {
		theta, logEnvelope := math.Pi*(2*random.Float64()-1), 0.0
		if kappa > 1 {
			normal := random.NormFloat64()
			theta, logEnvelope = normal*math.Pi/(2*math.Sqrt(kappa)), -normal*normal/2
		}
		if math.Abs(theta) <= math.Pi && random.ExpFloat64() > logEnvelope-kappa*(math.Cos(theta)-1) {
			return theta
		}
	}
}
