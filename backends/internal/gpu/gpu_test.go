package gpu

import (
	"math"
	"math/big"
	"testing"

	"pgregory.net/rapid"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/eigen"
	_ "github.com/merw-bench/merw/internal/check/seeded"
	kernels "github.com/merw-bench/merw/kernels/gpu"
)

// The kernels are tested where they can run, by package gputest. These tests need no device.

func TestSpansCoverEachBitOnceAndFitATile(t *testing.T) {
	for high := range maxRowBits + 1 {
		for low := range high {
			covered := low
			for _, s := range planSpans(low, high) {
				inLowestTile := s.high <= kernels.TileBits
				if s.low != covered || s.high <= s.low || !inLowestTile && (s.low < kernels.TileBits || s.high-s.low > kernels.TileBits-kernels.MinContiguous) {
					t.Errorf("bits %d to %d: bad span %+v", low, high, s)
				}
				covered = s.high
			}
			if covered != high {
				t.Errorf("bits %d to %d: the spans end at %d", low, high, covered)
			}
		}
	}
}

func TestSplitExpKeepsItsDigitsOutOfRange(t *testing.T) {
	ln2, _, _ := big.ParseFloat("0.693147180559945309417232121458176568075500134360255254120680", 10, 200, big.ToNearestEven)
	rapid.Check(t, func(t *rapid.T) {
		x := rapid.Float64Range(-1e9, 1e9).Draw(t, "x")
		fraction, exponent := splitExp(x)
		rest := new(big.Float).Mul(ln2, big.NewFloat(float64(-exponent)))
		logFraction, _ := rest.Add(rest, big.NewFloat(x)).Float64()
		if want := math.Exp(logFraction); !(math.Abs(fraction-want) < 5e-16) || fraction < 0.7 || fraction > 1.42 {
			t.Fatalf("got %v times 2^%d, want %v", fraction, exponent, want)
		}
	})
}

// idleDevice takes every command and does nothing, so vectors of any length fit it.
type idleDevice struct {
	Description
	buffers Buffer
}

func (*idleDevice) String() string                         { return "the idle device" }
func (d *idleDevice) Describe() (Description, error)       { return d.Description, nil }
func (d *idleDevice) Open(eigen.Precision) (Queue, error)  { return d, nil }
func (*idleDevice) Within(work func()) error               { work(); return nil }
func (d *idleDevice) Allocate(int64) (Buffer, error)       { d.buffers++; return d.buffers, nil }
func (*idleDevice) Free(Buffer) error                      { return nil }
func (*idleDevice) Upload(Buffer, int64, []byte) error     { return nil }
func (*idleDevice) Download([]byte, Buffer, int64) error   { return nil }
func (*idleDevice) Wait() error                            { return nil }
func (*idleDevice) Close() error                           { return nil }
func (*idleDevice) Launch(string, int64, []Argument) error { return nil }

func (d *idleDevice) backend() *Backend {
	return &Backend{Name: "idle", Find: func(int) (Device, error) { return d, nil }}
}

func TestPlanBoundsTheMemoryOfWideStrips(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		q := rapid.SampledFrom([]int{2, 2, 3, 4, 7, 16}).Draw(t, "symbols")
		sitesIn := func(bits int) int { return int(float64(bits) / math.Log2(float64(q))) }
		r := backends.Request{Vectors: 3}
		r.Symbols, r.Sites = q, 2*rapid.IntRange(1, sitesIn(13)).Draw(t, "half")
		r.Precision = rapid.SampledFrom([]eigen.Precision{eigen.Float64, eigen.Float32}).Draw(t, "precision")
		reach := min(r.Sites/2, sitesIn(7))
		r.Window = backends.Window{Mid: r.Sites / 2, Before: rapid.IntRange(0, reach).Draw(t, "before"), After: rapid.IntRange(1, reach).Draw(t, "after")}
		var operator backends.Operator
		turn, even := backends.Symmetry{Symbols: make([]int, q)}, []int{}
		for symbol := range q {
			turn.Symbols[symbol] = symbol
		}
		for site := range r.Sites {
			gate := backends.Gate{Sites: []int{site}}
			for i := range q * q {
				gate.Matrix = append(gate.Matrix, backends.Entry{From: i / q, To: i % q, LogWeight: -float64(min(1, i%(q+1)))})
			}
			operator, turn.Sites = append(operator, gate), append(turn.Sites, (site+2)%r.Sites)
			if site%2 == 0 {
				even = append(even, site)
			}
		}
		if rapid.Bool().Draw(t, "sublattices") {
			r.Sublattices, _ = backends.NewSublattices(even, []backends.Symmetry{turn})
		}
		device := &idleDevice{}
		plan, err := device.backend().Plan(r)
		if err != nil {
			t.Fatal(err)
		}
		s, _ := device.backend().Open(r)
		x, _ := s.NewVector()
		y, _ := s.NewVector()
		z, _ := s.NewVector()
		product, _ := s.Compile(operator)
		eigen.Step{Dst: x, Src: y, Sum: eigen.Sum{{Vector: z}}, WantDot: true}.Run(s, product)
		eigen.Sketch(s, 0, nil, x)
		for range 2 { // sums of 0 are not trusted, so the second table of sublattices takes the slow way
			product.(backends.PairCounter).Pairs(x, []eigen.Vector{y, z}, r.Window)
		}
		const reservedForCode = 8 << 20
		if held := s.(*space).held; s.Err() != nil || held > plan.DeviceBytes-reservedForCode || s.Usage().PeakBytes > plan.HostBytes+plan.DeviceBytes {
			t.Fatalf("it holds %d bytes, with %+v and error %v; the plan is %+v", held, s.Usage(), s.Err(), plan)
		}
	})
}

func TestAVectorMustFitTheLargestBuffer(t *testing.T) {
	device := &idleDevice{Description: Description{FreeBytes: 8 << 30, LargestBuffer: 2 << 30}}
	for sites, fits := range map[int]bool{28: true, 29: false} {
		plan, err := device.backend().Plan(backends.Request{Basis: backends.Basis{Sites: sites, Symbols: 2}, Vectors: 1})
		if err != nil || (plan.DeviceBytes <= plan.FreeDeviceBytes) != fits {
			t.Errorf("width %d: %+v and error %v", sites, plan, err)
		}
	}
}
