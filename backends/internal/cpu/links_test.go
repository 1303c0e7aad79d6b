package cpu

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/merw-bench/merw/internal/check/oracle"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/kernels"
)

func fastestEngine() Engine {
	isas := kernels.ISAs()
	if best := slices.IndexFunc(isas, func(isa kernels.ISA) bool { return isa.Supported }); best >= 0 {
		return On(isas[best])
	}
	return Portable
}

// Tiny caches give short vectors the three and four passes of the widest strips.
func TestCascadesEqualTheSweep(t *testing.T) {
	open := crossed(15, 0.2)
	open.Cyclic, open.Bonds = false, []model.Bond{{Energy: model.Spins(-0.4), Pairs: model.Chain(15, 1, false)}}
	for _, strip := range []model.Strip{crossed(12, 0), open, triangular(ising(18, 0.1)), triangular(ising(17, 0)).Reversed(), crossed(20, 0)} {
		for _, cache := range []Caches{{}, {L1: 256, L2: 1 << 10}} {
			engine := fastestEngine()
			engine.Caches = cache
			s, cascades, x, y, _ := storageCase{strip: strip}.open(t, engine, 2)
			s.linked.wide = nil
			sweep, _ := s.Compile(strip.Transfer().Operator(strip.Transfer().LogScale))
			if cascades.(linkedTransfer[float64]).transfer.bonds == nil || sweep.(linkedTransfer[float64]).transfer.bonds != nil {
				t.Fatalf("width %d: the two products are not one of each kind", strip.Width)
			}
			for i := range numbers[float64](x) {
				numbers[float64](x)[i] = 1.5 + math.Sin(float64(i))
			}
			sweep.Apply(y, x, 1)
			cascades.Apply(x, x, 1)
			if worst := oracle.WorstRelative(numbers[float64](x), numbers[float64](y)); !(worst < 1e-13) {
				t.Errorf("width %d, caches %v: they differ by %.3g", strip.Width, cache, worst)
			}
		}
	}
}

// BenchmarkLinks times a product with links and a plain one on the same storage, in turns and on all threads.
// It reports the best time of each, and their ratio.
func BenchmarkLinks(b *testing.B) {
	type pair struct {
		name          string
		linked, plain model.Strip
	}
	var pairs []pair
	for _, width := range []int{20, 24, 26} {
		pairs = append(pairs,
			pair{"ising,jd,flip-reduced", crossed(width, 0), ising(width, 0)},
			pair{"ising,jd,whole", crossed(width, 0.1), ising(width, 0.1)},
			pair{"ising,triangular,flip-reduced", triangular(ising(width, 0)), ising(width, 0)},
			pair{"ising,triangular,whole", triangular(ising(width, 0.1)), ising(width, 0.1)})
	}
	for _, plain := range []model.Strip{ring(3, 13), ring(3, 15), ring(4, 12)} {
		plain.Site[0] = 0.1 // plain products of more than two symbols have no flip to compare with
		pairs = append(pairs, pair{fmt.Sprintf("potts%d,triangular,whole", plain.Symbols()), triangular(plain), plain})
	}
	pairs = append(pairs, pair{"kings", kings(32), ring(2, 32)}, pair{"hard-hexagons", triangular(ring(2, 33)), ring(2, 33)})
	for _, p := range pairs {
		b.Run(fmt.Sprintf("%s,w=%d", p.name, p.plain.Width), func(b *testing.B) {
			var products []func()
			for _, strip := range []model.Strip{p.linked, p.plain} {
				s, matrix, x, y, _ := storageCase{strip: strip}.open(b, fastestEngine(), runtime.GOMAXPROCS(0))
				s.Fill(x, 1)
				matrix.Apply(y, x, 1)
				products = append(products, func() { matrix.Apply(y, x, 1) })
			}
			best := [2]float64{math.Inf(1), math.Inf(1)}
			for b.Loop() {
				for i, product := range products {
					product() // so that the caches hold its own vectors
					start := time.Now()
					product()
					best[i] = min(best[i], time.Since(start).Seconds())
				}
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(1e3*best[0], "ms-linked")
			b.ReportMetric(1e3*best[1], "ms-plain")
			b.ReportMetric(best[0]/best[1], "ratio")
		})
	}
}
