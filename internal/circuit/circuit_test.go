package circuit_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/circuit"
	"github.com/merw-bench/merw/internal/circuit/circuitfile"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

func parse(t testing.TB, text string) *circuit.Circuit {
	t.Helper()
	c, err := circuitfile.Parse(text)
	if err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	return c
}

// run gives the marginals of every layer, unless the options name some.
func run(t testing.TB, c *circuit.Circuit, options circuit.Options) circuit.Result {
	t.Helper()
	if options.Layers == nil {
		for layer := range c.Layers {
			options.Layers = append(options.Layers, layer)
		}
	}
	result, err := circuit.Run(t.Context(), c, options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func near(t *testing.T, what string, tolerance float64, got []float64, want ...float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, tolerance) {
		t.Fatalf("%s: got %v, want %v", what, got, want)
	}
}

func TestRandomCircuitsAgreeWithBruteForce(t *testing.T) {
	blocked := 0
	for seed := range uint64(315) {
		width, coldness := []int{3, 3, 7, 11, 14}[seed%5], []float64{1, 60, 300}[seed%3]
		e := newEnsemble(seed, width, 1+int(seed%7), coldness)
		got, text := run(t, parse(t, e.text.String()), circuit.Options{Threads: 3}), e.text.String()
		paths, logWeights := e.paths()
		if len(paths) == 0 {
			if blocked++; !math.IsInf(got.LogZ, -1) || got.BlockedLine == 0 {
				t.Fatalf("ln Z is %v, but no path has weight in\n%s", got.LogZ, text)
			}
			continue
		}
		logZ, joint := floats.LogSumExp(logWeights), make([]float64, 1<<len(e.observed))
		near(t, text+"ln Z", 1e-11, []float64{got.LogZ}, logZ)
		for layer, sites := range e.sites {
			ones := make([]float64, len(sites))
			for i, path := range paths {
				for k, site := range sites {
					ones[k] += float64(path[layer]>>site&1) * math.Exp(logWeights[i]-logZ)
				}
			}
			near(t, fmt.Sprint(text, "layer ", layer), 1e-10, got.Marginals[layer].Ones, ones...)
		}
		for i, path := range paths {
			joint[binary(values(path[len(e.gates)], e.observed))] += math.Exp(logWeights[i] - logZ)
		}
		near(t, text+"joint", 1e-10, got.Joints[0].Probabilities, joint...)
	}
	if blocked == 0 || blocked > 100 {
		t.Errorf("%d circuits have weight zero: the draw should hold some, but few", blocked)
	}
}

func TestSamplesFollowTheEnsemble(t *testing.T) {
	const samples = 3000
	var chiSquare, freedom float64
	for seed := range uint64(45) {
		e := newEnsemble(seed, []int{3, 12}[seed%2], 4, []float64{0.4, 0.4, 300}[seed%3])
		paths, logWeights := e.paths()
		if len(paths) == 0 {
			continue
		}
		drawn := run(t, parse(t, e.text.String()), circuit.Options{Layers: []int{}, Samples: samples, Seed: seed}).Paths
		counts := map[string]float64{}
		for i := range samples {
			counts[strings.Join(drawn.Path(i), " ")]++
		}
		// Rare paths share a bin with their successors.
		logZ, observed, expected, left := floats.LogSumExp(logWeights), 0.0, 0.0, float64(samples)
		for i, path := range paths {
			observed, expected = observed+counts[e.spell(path)], expected+samples*math.Exp(logWeights[i]-logZ)
			delete(counts, e.spell(path))
			if expected >= 10 && left-expected >= 10 || i == len(paths)-1 {
				chiSquare, freedom = chiSquare+(observed-expected)*(observed-expected)/expected, freedom+1
				observed, expected, left = 0, 0, left-expected
			}
		}
		if freedom--; len(counts) > 0 {
			t.Fatalf("drew the impossible paths %v from\n%s", counts, &e.text)
		}
	}
	if p := (distuv.ChiSquared{K: freedom}).Survival(chiSquare); freedom < 500 || p < 0.001 || p > 0.999 {
		t.Errorf("chi-square is %.0f on %.0f degrees of freedom", chiSquare, freedom)
	}
}

// The middle of a long circuit is the strip. Copies keep the previous row's context in sight.
func TestConstantLayersAreTheStrip(t *testing.T) {
	for _, m := range []merw.Ising{
		{Width: 5, Jh: 0.3, Jv: -0.4, Mu: 0.2, Beta: 1, Boundary: merw.Open},
		{Width: 12, Jh: 0.5, Jv: 0.3, Mu: -0.1, Beta: 0.8, Boundary: merw.Cyclic},
	} {
		strip, err := merw.Solve(t.Context(), m, merw.Options{Before: new(2), After: new(2)})
		if err != nil {
			t.Fatal(err)
		}
		mid, layer := (m.Width+1)/2, fmt.Sprintf("ising on 0-%d jh %v jv %v mu %v\n", m.Width-1, m.Jh, m.Jv, m.Mu)
		begin := fmt.Sprintf("sites %d\nbeta %v\nboundary %s\nrepeat 100 %s", m.Width, m.Beta, m.Boundary, layer)
		middle := fmt.Sprintf("split %d -> %[1]d 90\nsplit %d -> %[2]d 91\n%sobserve %d %d 90 91 %[1]d\n", mid, mid+1, layer, mid-2, mid-1)
		got := run(t, parse(t, begin+middle+"repeat 100 "+layer), circuit.Options{Layers: []int{100}})

		var table []float64
		for joint := got.Joints[0].Probabilities; len(joint) > 0; joint = joint[2:] {
			table = append(table, joint[1]/(joint[0]+joint[1]))
		}
		near(t, "table", 1e-10, table, strip.Table...)
		near(t, "magnetization", 1e-10, []float64{2*got.Marginals[0].Ones[mid] - 1}, strip.Magnetization)
		shorter := run(t, parse(t, begin), circuit.Options{Layers: []int{}})
		near(t, "ln λ", 1e-11, []float64{(got.LogZ - shorter.LogZ) / 101}, strip.LogLambda)
	}
}

func TestNoWeightIsLostToTheRangeOfFloat64(t *testing.T) {
	for text, want := range map[string]float64{
		"sites 3\nrepeat 5000 x all":                                                5001 * 3 * math.Ln2,
		"sites 1\nrepeat 1000 matrix 0 = 1e-300 0 0 1e-300":                         math.Ln2 - 300_000*math.Ln10,
		"sites 12\nleft all is 0\nising jv 1e5\nright all is 1":                     -12e5,
		"sites 12\nrepeat 100 row mu 1\nright all is 0":                             -1200,
		"sites 1\nleft 0 = 1e300 1e-300\nright 0 = 0 1e-300":                        -600 * math.Ln10,
		"sites 2\nrepeat 900 row mu 1\nrepeat 900 row mu -1\nrepeat 900 ising jv 0": 901 * 2 * math.Ln2,
	} {
		got := run(t, parse(t, text), circuit.Options{Layers: []int{0}, Samples: 1})
		near(t, text, 1e-13, []float64{got.LogZ}, want)
	}
}

func TestThePapersSplitMakesAnEqualPair(t *testing.T) {
	got := run(t, parse(t, "sites 0\nsplit -> 0 1\nobserve 0 1"), circuit.Options{})
	near(t, "pair", 1e-15, got.Joints[0].Probabilities, 0.5, 0, 0, 0.5)
	near(t, "ln Z", 1e-15, []float64{got.LogZ, got.LogZUnit}, math.Ln2, 0)
}

func TestWeightZeroNamesTheLine(t *testing.T) {
	for text, want := range map[string]int{
		"sites 2\nleft 0 = 0 0\nx all":                                2,
		"sites 2\nleft all is 01\nsplit 0 1 -> 0\nx 0":                3,
		"sites 2\nleft all is 0\nx 0\nright 0 is 1\nright 1 is 1":     5,
		"sites 2\nleft 0 is 0\nrow mu 1e4\nmatrix 0 = 0 0 1 1\nx all": 4,
	} {
		got := run(t, parse(t, text), circuit.Options{Samples: 2})
		if !math.IsInf(got.LogZ, -1) || got.BlockedLine != want || got.Paths.Len() > 0 {
			t.Errorf("%q: ln Z %v, blocked on line %d, want %d", text, got.LogZ, got.BlockedLine, want)
		}
	}
}

func TestMemoryAndThreadsDoNotChangeTheResult(t *testing.T) {
	c := parse(t, "sites 14\nrepeat 5 ising j 0.3 mu 0.1\ncnot 13 2\nor 0 7 12 -> 20\nrepeat 3 ising j -0.2\nright 20 is 1")
	options := circuit.Options{Samples: 300, Seed: 5, Threads: 1}
	want := run(t, c, options)
	if want.Plan.Passes != 1 {
		t.Fatalf("%+v recomputes without need", want.Plan)
	}
	options.Threads = 3
	for plan := (circuit.Plan{PlannedBytes: 1 << 40}); plan.Vectors != 2; {
		options.MaxMemory = plan.PlannedBytes - 1
		got := run(t, c, options)
		if plan = got.Plan; plan.PlannedBytes > options.MaxMemory {
			t.Fatalf("%+v exceeds %d bytes", plan, options.MaxMemory)
		}
		if got.Plan = want.Plan; !reflect.DeepEqual(got, want) {
			t.Fatalf("the result differs under %+v", plan)
		}
	}
	options.Layers, options.MaxMemory = []int{0}, 1<<20
	if _, err := circuit.Run(t.Context(), c, options); !errors.Is(err, refusal.Err) {
		t.Errorf("got %v, want a refusal", err)
	}
}

func TestCancellationStopsARun(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	last := 0
	_, err := circuit.Run(ctx, parse(t, "sites 4\nrepeat 100 ising j 1"), circuit.Options{Samples: 1, Progress: func(operations int) {
		if last = operations; operations == 10 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) || last != 10 {
		t.Errorf("got %v after %d operations", err, last)
	}
}

func BenchmarkGates(b *testing.B) {
	for _, gate := range []string{"x all", "ising j 0.4", "ising j 40", "cnot 0 19", "cnot 12 19", "matrix 1 9 = 1 2 3 4 5 6 7 8 9 8 7 6 5 4 3 2"} {
		c := parse(b, "sites 20\nrepeat 10 "+gate)
		b.Run(gate, func(b *testing.B) {
			for b.Loop() {
				run(b, c, circuit.Options{Layers: []int{}})
			}
		})
	}
}

// Where no two gates are alike and the vectors are short, compiling a gate may cost more than applying it.
func BenchmarkLongCircuits(b *testing.B) {
	for _, width := range []int{4, 8, 12, 16} {
		for _, kind := range []struct {
			name, line string
			samples    int
		}{
			{"repeat", "repeat 500 ising j 0.%d", 0},
			{"ising", "ising j 0.%d mu 0.1", 0},
			{"sampled", "ising j 0.%d mu 0.1", 10},
			{"row", "row jh 0.00%d", 0},
			{"logic", "x 1\ncnot 1 3\nmatrix 0 = 1 2 3 0.%d", 0},
		} {
			text := fmt.Sprintln("sites", width)
			for i := 0; i < 500 && (i == 0 || kind.name != "repeat"); i++ {
				text += fmt.Sprintf(kind.line+"\n", 1000+i)
			}
			b.Run(fmt.Sprintf("%s/sites=%d", kind.name, width), func(b *testing.B) {
				for b.Loop() {
					run(b, parse(b, text), circuit.Options{Samples: kind.samples, Seed: 1})
				}
			})
		}
	}
}
