package ans

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	_ "github.com/merw-bench/merw/internal/check/seeded"
)

// distribution draws spans, some forbidden and some allowed but of probability 0, and lists the allowed.
func distribution(t *rapid.T) (spans []Span, allowed []int) {
	weights := rapid.SliceOfN(rapid.SampledFrom([]float64{-1, 0, 1e-300, 1e-9, 0.01, 1, 3}), 2, 16).Draw(t, "weights")
	weights[rapid.IntRange(0, len(weights)-1).Draw(t, "certain to be allowed")] = 1
	for symbol, weight := range weights {
		if weights[symbol] = max(weight, 0); weight >= 0 {
			allowed = append(allowed, symbol)
		}
	}
	floats.Scale(1/floats.Sum(weights), weights)
	spans = make([]Span, len(weights))
	Quantize(spans, weights, func(symbol int) bool { return slices.Contains(allowed, symbol) })
	for symbol, span := range spans {
		if (span.Size > 0) != slices.Contains(allowed, symbol) || math.Abs(float64(span.Size)-weights[symbol]*Total) > 16 {
			t.Fatalf("%v became %v", weights, spans)
		}
	}
	if last := spans[len(spans)-1]; last.Start+last.Size != Total {
		t.Fatalf("%v do not fill the slots", spans)
	}
	return spans, allowed
}

func TestDecodingUndoesEncoding(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		spans, allowed := distribution(t)
		symbols := rapid.SliceOfN(rapid.SampledFrom(allowed), 0, 300).Draw(t, "symbols")
		e := NewEncoder(MinState)
		for _, symbol := range slices.Backward(symbols) {
			e.Put(spans[symbol])
		}
		d := NewDecoder(e.Finish(0))
		for i, want := range symbols {
			if got := d.Get(spans); got != want {
				t.Fatalf("symbol %d is %d, want %d", i, got, want)
			}
		}
		if d.State() != MinState || d.Len() != 0 || d.Starved() {
			t.Fatalf("the decoder ends as %+v", d)
		}
	})
}

func TestEncodingUndoesDecoding(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		spans, _ := distribution(t)
		words := rapid.SliceOfN(rapid.Byte(), 10, 200).Draw(t, "words")
		d := NewDecoder(1, words)
		var symbols []int
		for d.Len() >= 4 && len(symbols) < 2000 {
			symbols = append(symbols, d.Get(spans))
		}
		e := NewEncoder(d.State())
		for _, symbol := range slices.Backward(symbols) {
			e.Put(spans[symbol])
		}
		if state, got := e.Finish(1); state != 1 || !bytes.Equal(got, words[:len(words)-d.Len()]) {
			t.Fatalf("got state %d and %x", state, got)
		}
	})
}

func TestLengthIsTheInformation(t *testing.T) {
	for _, p := range []float64{0.5, 0.1, 1e-4} {
		probabilities, spans := []float64{1 - p, p}, make([]Span, 2)
		Quantize(spans, probabilities, func(int) bool { return true })
		e, random, bits := NewEncoder(MinState), rand.New(rand.NewPCG(1, 2)), 0.0
		for range 500_000 {
			symbol := int(random.Float64() + p)
			e.Put(spans[symbol])
			bits -= math.Log2(probabilities[symbol])
		}
		// The first state is 6 bytes, and the last is rounded up to a word.
		if _, words := e.Finish(0); math.Abs(float64(len(words))-bits/8-7) > 1.1 {
			t.Errorf("p = %g: %d bytes for %.1f of information", p, len(words), bits/8)
		}
	}
}

func TestStarving(t *testing.T) {
	d := NewDecoder(0, make([]byte, 9))
	if d.Get([]Span{{0, 1}, {1, Total - 1}}); !d.Starved() {
		t.Error("zeros made a state")
	}
}
