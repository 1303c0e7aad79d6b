package circuit_test

import (
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/merw-bench/merw/internal/circuit"
	"github.com/merw-bench/merw/internal/circuit/sat"
)

const examples = "../../examples/"

func runExample(t *testing.T, name string) (text string, result circuit.Result) {
	content, err := os.ReadFile(examples + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(content), run(t, parse(t, string(content)), circuit.Options{})
}

func TestMerminExample(t *testing.T) {
	_, got := runExample(t, "mermin.circuit")
	var equal []float64
	for _, joint := range got.Joints {
		equal = append(equal, joint.Equal)
	}
	near(t, "Pr(equal)", 1e-15, equal, 1./5, 1./5, 1./5)
	near(t, "sum", 1e-15, []float64{floats.Sum(equal)}, 3./5)
	near(t, "ln Z with the amplitudes 1/√6", 1e-14, []float64{got.LogZUnit}, 3*math.Log(10./6))
}

func TestSATExampleIsItsFormula(t *testing.T) {
	formula, _, err := sat.Read(examples + "3sat.cnf")
	if err != nil {
		t.Fatal(err)
	}
	want, err := sat.Count(t.Context(), formula, sat.Options{})
	if err != nil {
		t.Fatal(err)
	}
	_, got := runExample(t, "3sat.circuit")
	near(t, "models", 1e-14, []float64{math.Exp(got.LogZ), float64(want.Models)}, 3, 3)
	near(t, "marginals", 1e-14, got.Marginals[1].Ones, want.Marginals...)
}

// The example is summed here with stored 64 × 64 matrices, and its own reading of the bonds.
func TestRandomBondExample(t *testing.T) {
	const width, beta = 6, 0.8
	text, got := runExample(t, "random-bond.circuit")
	spin := func(row, site int) float64 { return float64(row>>site&1*2 - 1) }
	weights := make([]float64, 1<<width)
	weights[0] = 1
	for line := range strings.Lines(text) {
		if !strings.Contains(line, " jh ") {
			continue
		}
		numbers, key := map[string][]float64{}, ""
		for word := range strings.FieldsSeq(line) {
			if number, err := strconv.ParseFloat(word, 64); err == nil {
				numbers[key] = append(numbers[key], number)
			} else {
				key = word
			}
		}
		next := make([]float64, len(weights))
		for v := range next {
			for u, weight := range weights {
				sum := 0.0
				for i, j := range numbers["jv"] {
					sum += j * spin(u, i) * spin(v, i)
				}
				for i, j := range numbers["jh"] {
					sum += j * spin(v, i) * spin(v, i+1)
				}
				for i, mu := range numbers["mu"] {
					sum += mu * spin(v, i)
				}
				next[v] += weight * math.Exp(beta*sum)
			}
		}
		weights = next
	}
	z, ones := floats.Sum(weights), make([]float64, width)
	for row, weight := range weights {
		for site := range ones {
			ones[site] += float64(row>>site&1) * weight / z
		}
	}
	near(t, "ln Z", 1e-13, []float64{got.LogZ}, math.Log(z))
	near(t, "last row", 1e-13, got.Marginals[6].Ones, ones...)
}
