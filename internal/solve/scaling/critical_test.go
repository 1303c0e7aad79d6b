package scaling

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/merw-bench/merw"
)

// isingLength is the correlation length of a cylinder, from Kaufman's two sectors.
func isingLength(width int, jh, jv float64) float64 {
	dual := math.Atanh(math.Exp(-2 * jv))
	gap := dual - jh
	for k := 1; k < 2*width; k++ {
		cosine := math.Cos(math.Pi * float64(k) / float64(width))
		gap += float64(k%2*2-1) * math.Acosh(math.Cosh(2*jh)*math.Cosh(2*dual)-math.Sinh(2*jh)*math.Sinh(2*dual)*cosine) / 2
	}
	return 1 / math.Abs(gap)
}

func locate(widths []int, length lengths) (*Transition, error) {
	return course{guess: firstGuess, stride: firstStride}.follow(widths, length)
}

func TestCrossingsCoverTheIsingCriticalLine(t *testing.T) {
	for _, ratio := range []float64{0.1, 0.5, 1, 2, 5} {
		for _, widths := range [][]int{span(3, 8, 1), span(4, 12, 1), span(6, 18, 2), span(8, 20, 1), span(20, 30, 1)} {
			got, err := locate(widths, func(width int, j float64) (float64, error) { return isingLength(width, ratio*j, j), nil })
			if err != nil || got.Value == nil {
				t.Fatalf("Jh/Jv = %v, widths %v: got %+v, %v", ratio, widths, got, err)
			}
			if want := criticalScale(ratio, 1); !(math.Abs(got.Value.Value-want) <= got.Value.Error) {
				t.Errorf("Jh/Jv = %v, widths %v: got %+v, want %v", ratio, widths, *got.Value, want)
			}
		}
	}
}

func TestLocateSolvedModels(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name         string
		widths       []int
		at           func(int, float64) merw.Model
		want, target float64
	}{
		{"Ising", span(9, 17, 1), func(w int, j float64) merw.Model { return merw.NewIsing(w, j) }, merw.CriticalJ, 1e-5},
		{"Potts", nil, func(w int, j float64) merw.Model { return merw.Potts{Width: w, Q: 3, J: j, Beta: 1} }, math.Log1p(math.Sqrt(3)), 1e-3},
		{"hard squares", span(6, 16, 2), func(w int, z float64) merw.Model { return merw.HardSquares{Width: w, Activity: z} }, 3.7962551739, 1e-3},
	} {
		got, err := Solver{}.Locate(t.Context(), func(w int, x float64) (merw.Model, error) { return c.at(w, x), nil }, c.widths)
		if err != nil || got.Value == nil {
			t.Fatalf("%s: got %+v, %v", c.name, got, err)
		}
		covers(t, c.name, &got.Value.Value, &got.Value.Error, c.want, c.target)
	}
}

func TestNoTransitionIsNotLocated(t *testing.T) {
	for name, length := range map[string]func(int, float64) (float64, error){
		"never orders": func(_ int, j float64) (float64, error) { return j / (1 + j), nil },
		"chains":       func(_ int, j float64) (float64, error) { return math.Exp(2 * j), nil },
		"creeps off": func(width int, j float64) (float64, error) {
			w := float64(width)
			return w * math.Exp(w*(j-10-math.Log(w)/10)/100), nil
		},
		"orders at zero temperature": func(width int, j float64) (float64, error) {
			w := float64(width)
			return w * math.Exp(w*(j-math.Log(w))/100), nil
		},
	} {
		if got, err := locate(span(6, 14, 1), length); err != nil || got.Verdict != CannotTell || got.Value != nil || !strings.Contains(got.Reason, "cross") {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

// Strong anisotropy makes the crossings turn round, at a width that grows with it.
func TestEveryRunOfCrossingsCoversOrDeclines(t *testing.T) {
	answered, runs, stated := 0, 0, tallies{}
	for ratio := 0.05; ratio < 30; ratio *= math.Pow(1.6, 1 / *density) {
		for step := 1; step <= 2; step++ {
			all, err := locate(span(2, 22, step), func(width int, j float64) (float64, error) { return isingLength(width, ratio*j, j), nil })
			if err != nil {
				t.Fatal(err)
			}
			want := criticalScale(ratio, 1)
			for _, count := range []int{minWidths, 6, 7, 9, 12} {
				for end := count; end <= len(all.Crossings); end++ {
					run := all.Crossings[end-count : end]
					got, reason := criticalPoint(run)
					if runs++; reason != "" {
						continue
					}
					answered++
					where := fmt.Sprintf("Jh/Jv = %.3g, widths %d to %d", ratio, run[0].Widths[0], run[len(run)-1].Widths[1])
					stated.check(t, where, "critical point", got, Estimate{Value: want})
				}
			}
		}
	}
	if t.Logf("%d of %d answered\n%v", answered, runs, stated); answered < runs*3/4 {
		t.Error("too many were declined")
	}
}

func table(q int, energy func(a, b int) float64) (rows [][]float64) {
	for a := range q {
		rows = append(rows, make([]float64, q))
		for b := range q {
			rows[a][b] = energy(min(a, b), max(a, b))
		}
	}
	return rows
}

func pottsBond(j float64) [][]float64 {
	return table(3, func(a, b int) float64 { return map[bool]float64{true: -j}[a == b] })
}

func clockBond(q int) [][]float64 {
	return table(q, func(a, b int) float64 { return -math.Cos(2 * math.Pi * float64(b-a) / float64(q)) })
}

func locateCustom(t *testing.T, widths []int, site []float64, horizontal, vertical [][]float64) *Transition {
	t.Helper()
	got, err := Solver{Options: merw.Options{Threads: 1}}.Locate(t.Context(), func(width int, beta float64) (merw.Model, error) {
		return merw.Custom{Width: width, Site: site, Horizontal: horizontal, Vertical: vertical, Beta: beta}, nil
	}, widths)
	if err != nil {
		t.Fatal(err)
	}
	return got
}

func TestModelFilesWithoutAnIsolatedTransition(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name, reason string
		site         []float64
		bond         [][]float64
	}{
		{"ferromagnet in a field", "one uniform state", []float64{1e-13, -1e-13}, clockBond(2)},
		{"lattice gas off coexistence", "one uniform state", []float64{0, 2 + 1e-8}, [][]float64{{0, 0}, {0, -1}}},
		{"Potts in a field", "one uniform state", []float64{0, -1e-6, 0}, pottsBond(1)},
		{"tied states, of which entropy favours one", "no order lasts", []float64{0.5, 0, 0.5}, [][]float64{{-1, 1e-3, 1}, {1e-3, 0, 0}, {1, 0, -1}}},
		{"five-state clock", "critical phase", make([]float64, 5), clockBond(5)},
		{"Potts antiferromagnet", "cross", make([]float64, 3), pottsBond(-1)},
	} {
		if got := locateCustom(t, span(2, 7, 1), c.site, c.bond, c.bond); got.Value != nil || !strings.Contains(got.Reason, c.reason) {
			t.Errorf("%s: got %+v", c.name, got)
		}
	}
}

func TestModelFilesWithAKnownTransition(t *testing.T) {
	t.Parallel()
	gas, apart := [][]float64{{0, 0}, {0, -0.3}}, [][]float64{{0, 0}, {0, math.Inf(1)}}
	// With a four-spin coupling of -1/2, the Ashkin-Teller model is self-dual where sinh 2β = exp β. Its 1/ν is only 0.66.
	ashkinTeller := table(4, func(a, b int) float64 { return []float64{-1.5, -0.5, -0.5, 2.5}[a^b] })
	for _, c := range []struct {
		name                 string
		widths               []int
		site                 []float64
		horizontal, vertical [][]float64
		want, target         float64
	}{
		{"lattice gas", span(5, 12, 1), []float64{0.1, 0.7}, gas, gas, 4 * merw.CriticalJ / 0.3, 1e-2},
		{"hard squares at default widths", nil, []float64{0, -1}, apart, apart, math.Log(3.7962551739), 1e-4},
		// (e^β - 1)(e^2β - 1) = 3
		{"anisotropic Potts", span(3, 9, 1), make([]float64, 3), pottsBond(1), pottsBond(2), math.Ln2, 1e-2},
		{"Ashkin-Teller", span(2, 7, 1), make([]float64, 4), ashkinTeller, ashkinTeller, 0.74522685235, 0.07},
	} {
		got := locateCustom(t, c.widths, c.site, c.horizontal, c.vertical)
		if got.Value == nil {
			t.Fatalf("%s: got %+v", c.name, got)
		}
		covers(t, c.name, &got.Value.Value, &got.Value.Error, c.want, c.target)
	}
}

// A field against one of three Potts states leaves an Ising transition, which narrow cylinders take
// for the Potts one. The shift goes as the field to the power 9/14, so a strong field, which they do resolve, gives it roughly.
func TestCrossoverWidensTheError(t *testing.T) {
	t.Parallel()
	bond, unshifted := pottsBond(1), math.Log1p(math.Sqrt(3))
	strong := locateCustom(t, span(5, 10, 1), []float64{0.1, 0, 0}, bond, bond).Value
	weak := locateCustom(t, span(5, 10, 1), []float64{0.001, 0, 0}, bond, bond).Value
	if strong == nil || weak == nil {
		t.Fatalf("got %v and %v", strong, weak)
	}
	covers(t, "beta", &weak.Value, &weak.Error, unshifted+(strong.Value-unshifted)*math.Pow(0.01, 9.0/14), 5e-3)
}

func TestUnresolvedGapIsNoLengthOrAnInfiniteOne(t *testing.T) {
	got := []float64{correlationLength(&merw.Gap{LogLambda: math.NaN()}), correlationLength(&merw.Gap{LogLambda: 3})}
	if want := []float64{0, math.Inf(1)}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
