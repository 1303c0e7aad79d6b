package scaling

import (
	"cmp"
	"flag"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/model"
)

var wide = flag.Bool("wide", false, "search hard hexagons and cubic bars at their default widths, which takes a minute and 1 GiB")

func triangular(jh, jv, jt float64) func(int) merw.Model {
	return func(width int) merw.Model {
		return merw.Ising{Width: width, Jh: jh, Jv: jv, Jt: jt, Lattice: merw.Triangular, Beta: 1}
	}
}

func withShapes(forbidden ...string) func(int) merw.Model {
	free := [][]float64{{0, 0}, {0, 0}}
	return func(width int) merw.Model {
		return merw.Custom{Width: width, Site: free[0], Horizontal: free, Vertical: free, Forbidden: forbidden, Beta: 1}
	}
}

func TestTriangularFerromagnet(t *testing.T) {
	j := math.Log(3) / 4
	l := extrapolate(t, span(7, 14, 1), triangular(j, j, j))
	covers(t, "ln Z", l.LogZ, l.LogZError, 0.8795853861615716, 1e-9)
	covers(t, "c", l.CentralCharge, l.CentralChargeError, 0.5, 1e-5)
}

// At zero temperature the triangular antiferromagnet allows every triangle but a uniform one.
func TestWanniersEntropy(t *testing.T) {
	t.Parallel()
	l := extrapolate(t, span(3, 15, 1), withShapes("00/?0", "11/?1", "0?/00", "1?/11"))
	covers(t, "ln Z", l.LogZ, l.LogZError, 0.3230659472, 1e-3)
	covers(t, "c", l.CentralCharge, l.CentralChargeError, 1, 0.2)
	if l.LogZ != nil && math.Abs(*l.LogZ-0.3230659472) > 1e-4 || !slices.Equal(l.WidthsUsed, span(3, 15, 3)) {
		t.Errorf("got %+v", l)
	}
}

// Each of these is critical and has the Ising model's spectrum, in a shape of its own.
func TestDimensionsAndCentralChargeInAnyShape(t *testing.T) {
	t.Parallel()
	third := func(a, b float64) float64 { // the products of sinh 2J in pairs sum to 1
		return math.Asinh((1-math.Sinh(2*a)*math.Sinh(2*b))/(math.Sinh(2*a)+math.Sinh(2*b))) / 2
	}
	mirrored := func(width int) merw.Model {
		return merw.Custom{Width: width, Site: []float64{0, 0}, Horizontal: model.Spins(0.3), Vertical: model.Spins(0.2),
			Antidiagonal: model.Spins(third(0.3, 0.2)), Beta: 1}
	}
	for _, c := range []struct {
		name   string
		widths []int
		at     func(int) merw.Model
		levels int
		target float64
	}{
		{"square", span(7, 15, 1), ising(merw.CriticalJ, merw.CriticalJ, 0, 1), 9, 1e-4},
		{"antiferromagnet", span(6, 14, 2), ising(-merw.CriticalJ, -merw.CriticalJ, 0, 1), 5, 2e-2},
		{"stretched", span(7, 13, 1), ising(0.35, third(0.35, 0), 0, 1), 3, 2e-3},
		{"triangular", span(6, 11, 1), triangular(math.Log(3)/4, math.Log(3)/4, math.Log(3)/4), 5, 2e-3},
		{"sheared", span(6, 12, 1), triangular(0.35, 0.3, third(0.35, 0.3)), 3, 2e-2},
		{"sheared the other way", span(6, 12, 1), mirrored, 3, 2e-2},
	} {
		var models []merw.Model
		for _, width := range c.widths {
			models = append(models, c.at(width))
		}
		l, err := Solver{Options: merw.Options{Levels: c.levels, Threads: 1}}.Extrapolate(t.Context(), models)
		if err != nil || len(l.Levels) != c.levels {
			t.Fatalf("%s: got %+v, %v", c.name, l, err)
		}
		covers(t, c.name+": c", l.CentralCharge, l.CentralChargeError, 0.5, c.target)
		for i, want := range []float64{0, 0.125, 1, 1.125, 1.125, 2, 2, 2, 2}[:c.levels] {
			covers(t, fmt.Sprint(c.name, ": level ", i), l.Levels[i].Value, l.Levels[i].Error, want, c.target)
		}
	}
}

// The leading correction falls like w^-0.8 for three states, and like 1/ln w for four.
func TestSlowDimensionsAreCoveredOrDeclined(t *testing.T) {
	t.Parallel()
	for q, c := range map[int]struct {
		widths []int
		want   []float64
	}{3: {span(4, 9, 1), []float64{0, 2. / 15, 2. / 15, 0.8, 17. / 15}}, 4: {span(3, 7, 1), []float64{0, 0.125, 0.125, 0.125, 0.5}}} {
		var models []merw.Model
		for _, width := range c.widths {
			models = append(models, criticalPotts(q)(width))
		}
		l, err := Solver{Options: merw.Options{Levels: len(c.want), Threads: 1}}.Extrapolate(t.Context(), models)
		if err != nil || q == 3 && (l.Levels == nil || l.Levels[1].Value == nil) {
			t.Fatalf("q = %d: got %+v, %v", q, l, err)
		}
		for i, level := range l.Levels {
			if level.Value != nil {
				covers(t, fmt.Sprint("q = ", q, ": level ", i), level.Value, level.Error, c.want[i], 0.2)
			}
		}
	}
}

// A lattice has one ln Z per site, however its rows are laid.
func TestSidesAreTheSameLattice(t *testing.T) {
	lopsided := func(width int) merw.Model {
		return merw.Custom{
			Width: width, Site: []float64{0, 0.9}, Horizontal: [][]float64{{0, 0.2}, {-0.1, 0}}, Vertical: [][]float64{{0, -0.1}, {0.3, 0.1}},
			Diagonal: [][]float64{{0, 0.3}, {0.1, -0.2}}, Forbidden: []string{"11/?1"}, Beta: 1,
		}
	}
	sidesAt := func(at func(int) merw.Model, width int) []side {
		strip, _ := model.Describe(at(width))
		return sidesOf(strip)
	}
	logZ := func(m merw.Model) float64 {
		r, err := merw.Solve(t.Context(), m, merw.Options{Before: new(1), After: new(1)})
		if err != nil {
			t.Fatal(err)
		}
		return r.LogLambda / 12
	}
	sides, want := sidesAt(lopsided, 12), logZ(lopsided(12))
	if len(sides) != 2 || math.Abs(logZ(sides[0].model)-want) > 1e-7 || math.Abs(logZ(sides[1].model)-want) > 1e-7 {
		t.Errorf("the sides %+v do not give %v", sides, want)
	}
	for name, c := range map[string]struct {
		at   func(int) merw.Model
		want []side
	}{
		"kings":     {func(w int) merw.Model { return merw.Kings{Width: w, Activity: 2} }, []side{{same: true}}},
		"hexagons":  {func(w int) merw.Model { return merw.HardHexagons{Width: w, Activity: 2} }, []side{{same: true}, {same: true}}},
		"wide only": {withShapes("111"), []side{{}}},
	} {
		if got := sidesAt(c.at, 6); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func hexagons(width int, activity float64) (merw.Model, error) {
	return merw.HardHexagons{Width: width, Activity: activity}, nil
}

// hexagonActivity is critical, by Baxter's solution.
var hexagonActivity = (11 + 5*math.Sqrt(5)) / 2

func TestCriticalActivityOfHardHexagons(t *testing.T) {
	if !*wide {
		t.Skip("needs -wide")
	}
	got, err := Solver{}.Locate(t.Context(), hexagons, nil)
	if err != nil || got.Value == nil || math.Abs(got.Value.Value/hexagonActivity-1) > 1e-5 {
		t.Fatalf("got %+v, %v", got, err)
	}
	covers(t, "activity", &got.Value.Value, &got.Value.Error, hexagonActivity, 5e-3)
}

// Baxter gives the growth and the density at that activity, and the class is that of the three-state Potts model.
func TestHardHexagonsAtTheirTransition(t *testing.T) {
	l := extrapolate(t, span(6, 18, 3), func(width int) merw.Model { return merw.HardHexagons{Width: width, Activity: hexagonActivity} })
	covers(t, "ln Z", l.LogZ, l.LogZError, math.Log(27*(25+11*math.Sqrt(5))/250)/2, 1e-5)
	covers(t, "energy", l.Energy, l.EnergyError, -math.Log(hexagonActivity)*(5-math.Sqrt(5))/10, 1e-5)
	covers(t, "c", l.CentralCharge, l.CentralChargeError, 0.8, 1e-2)
}

// The constants are OEIS A247413 and A085851.
func TestGrowthOfKingsAndHardHexagons(t *testing.T) {
	l := extrapolate(t, span(10, 22, 2), func(width int) merw.Model { return merw.Kings{Width: width, Activity: 1} })
	covers(t, "kings", l.LogZ, l.LogZError, math.Log(1.342643951124601), 1e-11)
	l = extrapolate(t, span(9, 24, 3), func(width int) merw.Model { return merw.HardHexagons{Width: width, Activity: 1} })
	covers(t, "hexagons", l.LogZ, l.LogZError, math.Log(1.3954859724793027), 1e-11)
}

// Diagonal bonds alone make two square lattices that never touch.
func TestCriticalDiagonalCoupling(t *testing.T) {
	got, err := Solver{Options: merw.Options{Threads: 1}}.Locate(t.Context(), func(width int, jd float64) (merw.Model, error) {
		return merw.Ising{Width: width, Jd: jd, Beta: 1}, nil
	}, span(2, 12, 2))
	if err != nil || got.Value == nil {
		t.Fatalf("got %+v, %v", got, err)
	}
	covers(t, "jd", &got.Value.Value, &got.Value.Error, merw.CriticalJ, 1e-2)
}

func TestPeriodOfTheOrder(t *testing.T) {
	of := func(at func(int) merw.Model) Family {
		return func(width int, _ float64) (merw.Model, error) { return at(width), nil }
	}
	j := math.Log(3) / 4
	for i, c := range []struct {
		family Family
		want   int
	}{
		{hexagons, 3}, {of(triangular(-2, -2, -2)), 3}, {of(triangular(j, j, j)), 1}, {of(triangular(-j, j, -j)), 2},
		{of(ising(-0.44, 0.44, 0, 1)), 2}, {of(ising(0.44, -0.44, 0, 1)), 1}, {of(ising(0, 0, 0, 1)), 1}, {of(withShapes("00", "11")), 2},
	} {
		if got, err := (Solver{}).period(t.Context(), c.family, 11); got != c.want || err != nil {
			t.Errorf("case %d: got %d, %v, want %d", i, got, err, c.want)
		}
	}
}

// The coupling depends on the parameter in any units, in either direction, or with order between two transitions.
func TestSearchAlongAnyParameter(t *testing.T) {
	for name, c := range map[string]struct {
		coupling    func(float64) float64
		start, want float64
	}{
		"falling":  {func(p float64) float64 { return 1 - p/10 }, 0, 10 * (1 - merw.CriticalJ)},
		"negative": {func(p float64) float64 { return 0.2 * math.Exp(-p/3000) }, 500, -3000 * math.Log(merw.CriticalJ/0.2)},
		"at zero":  {func(p float64) float64 { return merw.CriticalJ + p }, 0, 0},
		"dome":     {func(p float64) float64 { return 0.46 / (1 + p*p) }, -0.1, -math.Sqrt(0.46/merw.CriticalJ - 1)},
	} {
		got, err := Solver{Options: merw.Options{Threads: 1}}.LocateNear(t.Context(), func(width int, p float64) (merw.Model, error) {
			return merw.NewIsing(width, c.coupling(p)), nil
		}, span(5, 11, 1), c.start)
		if err != nil || got.Value == nil {
			t.Fatalf("%s: got %+v, %v", name, got, err)
		}
		covers(t, name, &got.Value.Value, &got.Value.Error, c.want, 0.02*cmp.Or(math.Abs(c.want), 0.1))
	}
}

// The transition of the cubic lattice is at 0.2216546.
func TestCubicBars(t *testing.T) {
	t.Parallel()
	widths := map[bool][]int{false: span(2, 4, 1)}[*wide]
	got, err := Solver{}.Locate(t.Context(), func(width int, j float64) (merw.Model, error) {
		return merw.Cubic{Width: width, Depth: width, J: j, Beta: 1}, nil
	}, widths)
	if err != nil || got.Value == nil {
		t.Fatalf("got %+v, %v", got, err)
	}
	covers(t, "j", &got.Value.Value, &got.Value.Error, 0.2216546, 3e-3)
}
