package differential_test

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/merw-bench/merw"
)

func TestOracleGivesKnownValues(t *testing.T) {
	ising := func(width int, jh, jv, j2, mu float64) merw.Model {
		return merw.Ising{Width: width, Jh: jh, Jv: jv, J2: j2, Mu: mu, Beta: 1}
	}
	file := func(width int, beta float64, site []float64, horizontal, vertical [][]float64) merw.Model {
		values := sequence(len(site), func(i int) float64 { return float64(i) })
		return merw.Custom{Width: width, Beta: beta, Values: values, Site: site, Horizontal: horizontal, Vertical: vertical}
	}
	spinOne := [][]float64{{-1, 0, 1}, {0, 0, 0}, {1, 0, -1}}
	apart := func(a, b float64) [][]float64 { return [][]float64{{a, forbidden}, {forbidden, b}} }

	logLambda := func(o *oracle) float64 { return math.Log1p(rounded(o.sub(o.lambda, o.of(1)))) }
	magnetization := func(o *oracle) float64 { return rounded(o.meanValue(o.mid)) }
	length := func(o *oracle) float64 { // with the sign of λ1
		next := newOracle(o.strip, 512).second(1e-6)
		if next.signed && next.negative {
			return -1 / next.decay
		}
		return 1 / next.decay
	}
	logSecond := func(o *oracle) float64 { return logarithm(o.lambda) - o.second(1e-6).decay }
	logOf := func(pattern string) func(*oracle) float64 {
		return func(o *oracle) float64 { return logarithm(o.probability(pattern, 0)) }
	}
	// A lone column at this coupling, field and β = 1.
	const j, mu = 0.7, 0.2
	root := math.Sqrt(math.Pow(math.Sinh(mu), 2) + math.Exp(-4*j))

	for _, known := range []struct {
		name     string
		model    merw.Model
		quantity func(*oracle) float64
		want     float64
		accuracy float64 // relative
	}{
		// From dense matrices in NumPy and mpmath, and from Kaufman's solution.
		{"past a first-order line", file(6, 6, []float64{2.05, 0, 2.05}, spinOne, spinOne), logLambda, 5.482152841001404e-05, 1e-9},
		{"weak rows", ising(8, 0.05, 1.5, 0, 0), length, 103.32512323638312, 1e-10},
		{"alternating rows", ising(7, -0.04, -2.97, 0, 0), length, -1798.4594394591074, 1e-10},
		{"dilute squares", merw.HardSquares{Width: 5, Activity: 1e-6, Boundary: merw.Open}, logSecond, -13.815507557970573, 1e-10},
		{"a field of 1e-9", ising(8, 1, 1, 0, 1e-9), magnetization, 0.030498252598321257, 1e-13},
		{"a field of 1e-14", ising(8, 2, 2, 0.3, 1e-14), magnetization, 0.9876322513080142, 1e-13},
		{"a sharp bend", ising(8, 2, 2, 0, 1e-14), (*oracle).susceptibility, 2503141586975.0146, 1e-12},
		{"the rare phase", ising(6, 1.5, 1.5, 0, 1e-5), logOf("------"), math.Log(1.864101923830563e-08), 1e-13},
		{"a cold strip", ising(8, 2, 2, 0, 1e-5), logLambda, 32.00008090086784, 1e-14},
		{"phases 1e-69 apart", ising(4, 20, 20, 0, 0), length, 1.5349248203221212e+69, 1e-9},
		{"a field as weak as tunnelling", ising(4, 20, 20, 0, 1e-70), magnetization, 0.77540304919272439, 1e-13},
		{"a row of probability 1e-413", ising(4, 60, 60, 0, 1e-3), logOf("----"), -950.34337785872589, 1e-13},

		// Closed forms.
		{"families that never meet", file(8, 1, []float64{0, 0}, apart(0, 6), apart(0, -6.05)), logLambda, 0.4, 1e-13},
		{"families that a symmetry relates", file(4, 1, []float64{0, 0}, apart(1, 1), apart(2, 2)), magnetization, 0.5, 1e-15},
		{"hard squares on two sites", merw.HardSquares{Width: 2, Activity: 1}, logLambda, math.Log(1 + math.Sqrt2), 1e-15},
		{"columns: magnetization", ising(5, 0, j, 0, mu), (*oracle).rowMagnetization, math.Sinh(mu) / root, 1e-14},
		{"columns: susceptibility", ising(5, 0, j, 0, mu), (*oracle).susceptibility, math.Cosh(mu) * math.Exp(-4*j) / (root * root * root), 1e-14},
		{"columns: energy", ising(5, 0, j, 0, 0), (*oracle).energy, -j * math.Tanh(j), 1e-14},
		{"columns: row energy", ising(5, 0, j, 0, 0), (*oracle).rowEnergy, -j * math.Tanh(j), 1e-14},
		{"columns: specific heat", ising(5, 0, j, 0, 0), (*oracle).specificHeat, math.Pow(j/math.Cosh(j), 2), 1e-14},
		{"columns: correlation", ising(5, 0, j, 0, 0), func(o *oracle) float64 { return o.along(9)[9].Connected }, math.Pow(math.Tanh(j), 9), 1e-14},
		{"columns: 1e-61 apart", ising(5, 0, 70, 0, 0), length, math.Exp(140) / 2, 1e-9},
		{"columns: all but free", ising(5, 0, -1e-40, 0, 0), length, 1 / math.Log(1e-40), 1e-10},
		{"free spins: no second eigenvalue", ising(5, 0, 0, 0, 0), func(o *oracle) float64 { return 1 / newOracle(o.strip, mostBits).second(1e-6).decay }, 0, 0},
		{"rows: no second eigenvalue", ising(5, j, 0, 0, mu), length, 0, 0},
	} {
		got := known.quantity(newOracle(newStrip(known.model), leastBits))
		if !(math.Abs(got-known.want) <= known.accuracy*math.Abs(known.want)) {
			t.Errorf("%s: got %v, want %v", known.name, got, known.want)
		}
	}

	if o := newOracle(newStrip(file(4, 1, []float64{0, 0}, apart(0, 1), apart(0, -1))), leastBits); o.psi != nil {
		t.Error("families that tie by accident were given a mixture")
	}
}

// The matrix is written out here, with no use of symmetry or of its factors.
func TestOracleSolvesTheWholeMatrix(t *testing.T) {
	d := dice{rand.New(rand.NewPCG(2, 2))}
	for i := range 10 * len(families) {
		model := families[i%len(families)].draw(d)
		s := newStrip(model)
		if _, err := merw.NewPlan(model, merw.Options{}); err != nil || len(s.rows) > 128 || s.linked() {
			continue
		}
		o := newOracle(s, leastBits)
		if o.psi == nil {
			continue
		}
		matrix := mat.NewSymDense(len(s.rows), nil)
		for u := range s.rows {
			ratio := 0.0
			for v := range s.rows {
				logEntry := s.logEntry(u, v) - logarithm(o.lambda)
				matrix.SetSym(u, v, math.Exp(logEntry))
				ratio += math.Exp(logEntry + logarithm(&o.psi[v]) - logarithm(&o.psi[u]))
			}
			if o.psi[u].Sign() != 0 && !(math.Abs(ratio-1) < 1e-9) {
				t.Fatalf("%+v: (Mψ)/(λψ) is %v in row %d", model, ratio, u)
			}
		}
		want := eigenvalues(matrix)
		slices.SortFunc(want[:len(want)-1], func(a, b float64) int { return cmp.Compare(math.Abs(a), math.Abs(b)) })
		first, next, got := want[len(want)-1], want[len(want)-2], o.second(1e-6)
		if math.Abs(first-1) > 1e-9 || math.Abs(math.Exp(-got.decay)-math.Abs(next)) > 1e-9 ||
			got.signed && math.Abs(next) > 1e-6 && got.negative != (next < 0) {
			t.Errorf("%+v: the top eigenvalues over λ are %v and %v, and the oracle has %+v", model, first, next, got)
		}
	}
}

func (s *strip) logEntry(u, v int) float64 {
	between := exactSum(sequence(s.sites, func(i int) float64 { return s.vertical[s.rows[u][i]][s.rows[v][i]] }))
	if between == nil || s.energies[u] == nil || s.energies[v] == nil {
		return math.Inf(-1)
	}
	return -s.beta * (rounded(between) + rounded(s.energies[u])/2 + rounded(s.energies[v])/2)
}
