package scaling

import (
	"math"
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
		"creeps off": func(width int, j float64) (float64, error) {
			w := float64(width)
			return w * math.Exp(w*(j-10-math.Log(w)/10)/100), nil
		},
		"orders at zero temperature": func(width int, j float64) (float64, error) {
			w := float64(width)
			return w * math.Exp(w*(j-math.Log(w))/100), nil
		},
	} {
		if got, err := locate(span(6, 14, 1), length); err != nil || got.Verdict != CannotTell || got.Value != nil || got.Reason == "" {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

// Strong anisotropy makes the crossings turn round, at a width that grows with it.
func TestEveryRunOfCrossingsCoversOrDeclines(t *testing.T) {
	answered, runs, worst := 0, 0, 0.0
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
					got, settled := criticalPoint(run)
					if runs++; !settled {
						continue
					}
					miss := math.Abs(got.Value-want) / got.Error
					if answered, worst = answered+1, max(worst, miss); !(miss <= 1) {
						t.Errorf("Jh/Jv = %.3g, widths %d to %d: got %+v, want %v", ratio, run[0].Widths[0], run[len(run)-1].Widths[1], got, want)
					}
				}
			}
		}
	}
	if t.Logf("%d of %d answered; the error is at most %.2f of the estimate", answered, runs, worst); answered < runs*3/4 {
		t.Error("too many were declined")
	}
}
