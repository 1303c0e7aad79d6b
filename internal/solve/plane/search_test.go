package plane

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/purego"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/solve"
)

func TestASearchWithoutTimeKeepsWhatItHas(t *testing.T) {
	ising := model.Ising{Width: 4, Jh: model.CriticalCoupling, Jv: model.CriticalCoupling, Beta: 1, Cyclic: true}
	request := solve.Request{Strip: ising.Strip(), Backend: purego.New(), Config: backends.Config{Precision: eigen.Float64, Threads: 1}, Tolerance: 1e-12}
	job, err := NewJob(Request{Request: request, Patience: time.Nanosecond})
	if err != nil {
		t.Fatal(err)
	}
	found, err := job.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	exact, _ := ising.Onsager()
	if miss := math.Abs(found.Energy - exact.Energy); miss > found.Errors.Energy || found.Errors.Energy > 0.01 {
		t.Errorf("the energy is off by %g, and its estimate is %g", miss, found.Errors.Energy)
	}
	if job.Plan().Bond != 12 || !strings.Contains(strings.Join(found.Unresolved, ""), "too long") {
		t.Errorf("it ends at bond dimension %d, with %q", job.Plan().Bond, found.Unresolved)
	}
}

func TestLadderRisesToItsLast(t *testing.T) {
	for last := 1; last <= 1000; last++ {
		bonds := ladder(last)
		for i := 1; i < len(bonds); i++ {
			if 3*bonds[i] < 4*bonds[i-1] {
				t.Fatalf("%v has levels too close to compare", bonds)
			}
		}
		if bonds[len(bonds)-1] != last || last >= 6 && len(bonds) < comparedLevels {
			t.Fatalf("the ladder to %d is %v", last, bonds)
		}
	}
}
