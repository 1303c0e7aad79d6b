package modelfile

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

func compute(t *testing.T, text string) float64 {
	t.Helper()
	e, _, err := parseExpression(text, []string{"J", "h", "H", "Δ_2"})
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return e([]float64{2, 3, 5, 7})
}

func TestArithmetic(t *testing.T) {
	for text, want := range map[string]float64{
		"1 - 2 - 3": -4, "8/4/2": 1, "1/2": 0.5, "1 + 2*3": 7, "(1 + 2)*3": 9, "-J^2": -4, "2^3^2": 512, "2**-1*4": 2, "- -J": 2, "2*-J": -4,
		"1e2+.5 + 1.": 101.5, "1e-1": 0.1, "010": 10, "h*H + j": 17, "Δ_2": 7, "abs(-J)*sqrt(16)": 8, "ln(exp(0))": 0, "inf + J": math.Inf(1),
		"sin(1)": math.Sin(1), "cos(1e-20)": 1, "sin(1e-20)": 1e-20, "cos(pi/2)": 0, "cos(pi)": -1, "sin(-pi/6)": -0.5,
	} {
		if got := compute(t, text); got != want {
			t.Errorf("%s is %v, want %v", text, got, want)
		}
	}
}

func TestClockAnglesKeepTheirSymmetry(t *testing.T) {
	for q := 2; q <= maxSymbols; q++ {
		at := func(function string, k int) float64 { return compute(t, fmt.Sprintf("%s(2*pi*%d/%d)", function, k, q)) }
		for k := -q; k <= q; k++ {
			sin, cos := math.Sincos(2 * math.Pi * float64(k) / float64(q))
			if at("cos", k) != at("cos", q-k) || at("sin", k) != -at("sin", q-k) || math.Hypot(at("cos", k)-cos, at("sin", k)-sin) > 2e-15 {
				t.Errorf("%d/%d of a turn has cosine %v and sine %v", k, q, at("cos", k), at("sin", k))
			}
		}
	}
}

func TestBadExpressions(t *testing.T) {
	for text, want := range map[string]string{
		"": "it ends", "J +": "it ends", "(J": "lacks its )", "J)": `")" stands where one of`, "0,5": `"," stands`, "* J": `"*" stands where a number`,
		"1e999": "too large", "nan": "unknown parameter", "AB": "unknown parameter", "J(2)": "J is not a function", "cos": "unknown parameter",
		"system('ls')": "system is not a function", "J; J": `";" stands`, "J.real": `"." stands`, strings.Repeat("(", 1001): "longer than 1000",
	} {
		if _, _, err := parseExpression(text, []string{"J", "aB", "Ab"}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20s: got %v, want %q", text, err, want)
		}
	}
}
