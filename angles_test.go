package merw_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/merw-bench/merw"
)

// spins is either model of continuous spins, written out as the tests need it.
type spins struct {
	xy          bool
	j, mu, beta float64
}

func (s spins) model() merw.Model {
	m := merw.Angles{Width: merw.Infinite, J: s.j, Mu: s.mu, Beta: s.beta}
	if s.xy {
		return merw.XY(m)
	}
	return m
}

// solve takes one thread, since matrices this small gain nothing from more, and lose much on a busy machine.
func (s spins) solve(t *testing.T, options merw.Options) *merw.Result {
	t.Helper()
	options.Threads = 1
	return solve(t, s.model(), options)
}

func (s spins) bond(a, b float64) float64 {
	if s.xy {
		return -s.j * math.Cos(a-b)
	}
	return -s.j * math.Sin(a) * math.Sin(b)
}

func gridAngle(i, points int) float64 { return 2 * math.Pi * float64(i+1) / float64(points) }

// clock has the angles on a grid, and on a cylinder.
func (s spins) clock(points, width int) merw.Custom {
	m := merw.Custom{Width: width, Beta: s.beta}
	for a := range points {
		cos, bonds := math.Cos(gridAngle(a, points)), make([]float64, points)
		for b := range bonds {
			bonds[b] = s.bond(gridAngle(min(a, b), points), gridAngle(max(a, b), points))
		}
		m.Values, m.Site, m.Horizontal = append(m.Values, cos), append(m.Site, -s.mu*cos), append(m.Horizontal, bonds)
	}
	m.Vertical = m.Horizontal
	return m
}

// meanOver integrates a function of two neighbouring angles.
func meanOver(density [][]float64, f func(a, b float64) float64) (mean float64) {
	n := len(density)
	for a, row := range density {
		for b, value := range row {
			mean += value * f(gridAngle(a, n), gridAngle(b, n)) / float64(n*n)
		}
	}
	return mean
}

func TestReferencePlanesOfAngles(t *testing.T) {
	var groups map[string][]struct {
		Input struct {
			Model string
			J, Mu float64
		}
		Want map[string]float64
	}
	if err := json.Unmarshal(read(t, "testdata/angles.json"), &groups); err != nil || len(groups["plane"]) == 0 {
		t.Fatal("no cases: ", err)
	}
	for _, c := range groups["plane"] {
		t.Run(fmt.Sprint(c.Input), func(t *testing.T) {
			s := spins{c.Input.Model == "xy", c.Input.J, c.Input.Mu, 1}
			r := s.solve(t, merw.Options{Density: 48})
			p := r.Plane
			for key, got := range map[string][2]*float64{
				"log_z": {&p.LogZ, p.LogZError}, "energy": {&r.Energy, p.EnergyError}, "magnetization": {&r.Magnetization, p.MagnetizationError},
				"spontaneous_magnetization": {p.SpontaneousMagnetization, p.SpontaneousMagnetizationError},
			} {
				if want, given := c.Want[key]; given {
					near(t, key, *got[0], want, *got[1]+1e-14) // which is what the reference is good to
					near(t, "the estimate of "+key, *got[1], 0, map[bool]float64{true: 1e-11, false: 1e-9}[key == "log_z"])
				}
			}
			energy := func(a, b float64) float64 { return 2*s.bond(a, b) - s.mu*math.Cos(a) }
			near(t, "the density's sum", meanOver(p.Density, func(_, _ float64) float64 { return 1 }), 1, 1e-9)
			near(t, "the density's energy", meanOver(p.Density, energy), c.Want["energy"], 1e-9)
			near(t, "the density's magnetization", meanOver(p.Density, func(_, b float64) float64 { return math.Cos(b) }), c.Want["magnetization"], 1e-9)
			if r.Unresolved != nil || (p.SpontaneousMagnetization == nil) != s.xy {
				t.Error(r.Unresolved, p.SpontaneousMagnetization)
			}
		})
	}
}

// The strip's solver shares no code with the plane's, and at a weak coupling a narrow cylinder is enough.
func TestPlaneOfAnglesIsThatOfAClock(t *testing.T) {
	const points, width = 8, 6
	for _, s := range []spins{{false, 0.15, 0.4, 1}, {false, 0.3, 0.5, -0.5}, {true, 0.06, -0.2, 2}, {true, -0.12, 0.5, 1}} {
		clock := solve(t, s.clock(points, width), merw.Options{Before: new(1), After: new(0), Tolerance: 1e-8, Threads: 1})
		r := s.solve(t, merw.Options{Density: points, Tolerance: 1e-8})
		near(t, fmt.Sprint("ln Z of ", s), r.Plane.LogZ, clock.LogLambda/width-math.Log(points), 2e-7)
		near(t, fmt.Sprint("energy of ", s), r.Energy, clock.Energy, 3e-6)
		near(t, fmt.Sprint("magnetization of ", s), r.Magnetization, clock.Magnetization, 3e-6)
		for a, row := range r.Plane.Density {
			sum := 0.0
			for _, value := range row {
				sum += value
			}
			for b, value := range row {
				near(t, fmt.Sprint("the next angle of ", s), value/sum, clock.Table[a*points+b], 1e-5)
			}
		}
	}
}

func TestPlaneOfFreeAngles(t *testing.T) {
	const points, mu, beta = 200, 1.5, 2
	var z, mean, square float64
	for i := range points {
		cos := math.Cos(gridAngle(i, points))
		weight := math.Exp(beta*mu*cos) / points
		z, mean, square = z+weight, mean+weight*cos, square+weight*cos*cos
	}
	mean, square = mean/z, square/z
	for _, xy := range []bool{false, true} {
		r := spins{xy, 0, mu, beta}.solve(t, merw.Options{Thermo: true, Gap: true, Density: 5})
		covered(t, "ln Z", r.Plane.LogZ, math.Log(z), r.Plane.LogZError)
		covered(t, "magnetization", r.Magnetization, mean, r.Plane.MagnetizationError)
		covered(t, "entropy", r.Entropy, (math.Log(z)-beta*mu*mean)/math.Ln2, r.Plane.EntropyError)
		covered(t, "density", r.Plane.Density[0][1], math.Exp(beta*mu*(math.Cos(gridAngle(0, 5))+math.Cos(gridAngle(1, 5))))/z/z, r.Plane.DensityError)
		near(t, "susceptibility", *r.Thermo.Susceptibility, beta*(square-mean*mean), 1e-7)
		near(t, "specific heat", *r.Thermo.SpecificHeat, beta*beta*mu*mu*(square-mean*mean), 1e-7)
		near(t, "correlation length", *r.Gap.CorrelationLength, 0, 0)
	}
}

func TestResponsesOfAnglesAreDerivativesOnThePlane(t *testing.T) {
	const step = 1e-3
	cases := []spins{{false, 0.4, 0.8, 0.7}}
	if *slowPlanes {
		cases = append(cases, spins{false, -1.2, 0.5, 1}, spins{true, 0.3, 0, 1}, spins{true, -0.2, 0.4, 1.5})
	}
	for _, s := range cases {
		r := s.solve(t, merw.Options{Thermo: true})
		curvature := func(beta, mu float64) float64 {
			at := func(sign float64) float64 {
				return spins{s.xy, s.j, s.mu + sign*mu, s.beta + sign*beta}.solve(t, merw.Options{}).Plane.LogZ
			}
			return (at(1) + at(-1) - 2*r.Plane.LogZ) / (step * step)
		}
		near(t, fmt.Sprint("specific heat of ", s), *r.Thermo.SpecificHeat, s.beta*s.beta*curvature(step, 0), 1e-5)
		near(t, fmt.Sprint("susceptibility of ", s), *r.Thermo.Susceptibility, curvature(0, step)/s.beta, 1e-5)
	}
}

// To first order in t, the mean of cos(α - α') on one bond, a correlation is a sum over walks that never turn back a
// row. That gives the length of the Ising model with tanh J = t, in which sin α has the weight J/2 instead.
func TestCorrelationLengthOfHotAnglesOnThePlane(t *testing.T) {
	const j = 0.1
	for xy, bond := range map[bool]float64{false: j / 2, true: j/2 - j*j*j/16} {
		r := spins{xy, j, 0, 1}.solve(t, merw.Options{Gap: true, Tolerance: 1e-8})
		want := -1 / math.Log(bond*(1+bond)/(1-bond))
		covered(t, "correlation length", *r.Gap.CorrelationLength, want, new(*r.Plane.CorrelationLengthError+j*j*want/4))
	}
}

// Spin waves give the cold XY model as a series in 1/J. Its first omitted term is about 0.013/J² in the energy.
func TestColdXYPlaneSaysHowFarItHolds(t *testing.T) {
	const catalan = 0.915965594177219
	cases := map[float64]merw.Options{2: {Bond: 6, Basis: 16}}
	if *slowPlanes {
		cases[3] = merw.Options{}
	}
	for j, options := range cases {
		options.Thermo, options.Gap = true, true
		r := spins{true, j, 0, 1}.solve(t, options)
		covered(t, "ln Z", r.Plane.LogZ, 2*j-math.Log(2*math.Pi*j)/2-2*catalan/math.Pi+1/(16*j), new(*r.Plane.LogZError+0.03/(j*j)))
		if near(t, "energy", r.Energy, -2*j+0.5+1/(16*j), 0.06/(j*j)); r.Plane.EnergyError != nil && *r.Plane.EnergyError < 1e-6 {
			t.Errorf("a critical energy claims to be within %v", *r.Plane.EnergyError)
		}
		if r.Magnetization != 0 || r.Plane.SpontaneousMagnetization != nil || r.Thermo.Susceptibility != nil || r.Gap.CorrelationLength != nil {
			t.Errorf("the order that the bond dimension brings shows in %+v, %+v or %+v", r.Plane, r.Thermo, r.Gap)
		}
		if notes := strings.Join(r.Unresolved, "\n"); !strings.Contains(notes, "cold XY") || options.Bond == 0 && !strings.Contains(notes, "not reached") {
			t.Errorf("the notes are %q", notes)
		}
	}
}

// A field μ gives the cold XY model a magnetization of about μ^(1/40), and a finite bond dimension gives it more.
func TestColdXYPlaneInAFaintField(t *testing.T) {
	r := spins{true, 2, 1e-90, 1}.solve(t, merw.Options{Bond: 6, Basis: 16})
	if estimate := r.Plane.MagnetizationError; estimate != nil && *estimate < r.Magnetization-0.01 || r.Unresolved == nil {
		t.Errorf("the magnetization is %v, with the notes %q", r.Magnetization, r.Unresolved)
	}
}

// A rough solve must lie within its estimates of a fine one, whose other signs must change nothing.
func TestEstimatesOfAnglesCoverRoughPlanes(t *testing.T) {
	cases, estimates := 4, 0
	if *slowPlanes {
		cases = 80
	}
	for number := range cases {
		random := rand.New(rand.NewPCG(1, uint64(number)))
		s := spins{number%3 == 0, 1.4 * random.Float64(), 2 * random.Float64(), 1}
		if s.xy {
			s.j *= 0.3
		}
		if random.IntN(3) == 0 {
			s.mu = 0
		}
		if random.IntN(3) == 0 {
			s.j = -s.j
		}
		options := []merw.Options{{Basis: 3 + random.IntN(8)}, {Bond: 6 + random.IntN(3)}, {Tolerance: math.Pow(10, -3-5*random.Float64())}}[random.IntN(3)]
		options.Density = 7
		rough := s.solve(t, options)
		fine := spins{s.xy, -s.j / 2, -s.mu / 2, -2}.solve(t, merw.Options{Density: 7, Bond: 12})
		check := func(what string, got, want float64, estimate, own *float64) {
			if estimate != nil && own != nil {
				estimates++
				near(t, fmt.Sprintf("case %d, %s of %v in a basis of %d at bond %d", number, what, s, rough.Plane.Basis, rough.Bond), got, want, *estimate+*own)
			}
		}
		p, q := rough.Plane, fine.Plane
		check("ln Z", p.LogZ, q.LogZ, p.LogZError, q.LogZError)
		check("entropy", rough.Entropy, fine.Entropy, p.EntropyError, q.EntropyError)
		check("energy", rough.Energy, -2*fine.Energy, p.EnergyError, q.EntropyError) // which is above twice the fine energy's
		check("magnetization", rough.Magnetization, fine.Magnetization, p.MagnetizationError, q.MagnetizationError)
		if p.SpontaneousMagnetization != nil && q.SpontaneousMagnetization != nil {
			check("order", *p.SpontaneousMagnetization, *q.SpontaneousMagnetization, p.SpontaneousMagnetizationError, q.SpontaneousMagnetizationError)
		}
		for i := range 7 * 7 {
			check("density", p.Density[i/7][i%7], q.Density[i/7][i%7], p.DensityError, q.DensityError)
		}
	}
	if estimates < 35*cases {
		t.Errorf("only %d values have estimates", estimates)
	}
}

func TestAnglesRefuseWhatTheyLack(t *testing.T) {
	xy := spins{true, 0.3, 0, 1}.model()
	for _, c := range []struct {
		model   merw.Model
		options merw.Options
		reason  string
	}{
		{merw.Angles{Width: 8, J: 1, Beta: 1}, merw.Options{}, "clock model"},
		{spins{false, 30, 0, 1}.model(), merw.Options{}, "above the limit"},
		{spins{false, 1, math.Inf(1), 1}.model(), merw.Options{}, "finite number"},
		{xy, merw.Options{Basis: 65}, "out of range"},
		{xy, merw.Options{Density: -1}, "out of range"},
		{xy, merw.Options{After: new(1)}, "no scanning model"},
		{plane(0.3), merw.Options{Basis: 8}, "only continuous spins"},
	} {
		if _, err := merw.Solve(t.Context(), c.model, c.options); !errors.Is(err, merw.ErrRefused) || !strings.Contains(err.Error(), c.reason) {
			t.Errorf("%+v with %+v gives %v", c.model, c.options, err)
		}
	}
	if _, err := merw.Ask(t.Context(), xy, merw.Questions{Distance: 2}, merw.Options{}); !errors.Is(err, merw.ErrRefused) {
		t.Errorf("correlations give %v", err)
	}
}
