package solve

import (
	"slices"
	"testing"

	"github.com/merw-bench/merw/backends"
	_ "github.com/merw-bench/merw/backends/all"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/observe"
)

func isingStrip(m model.Ising) model.Strip {
	strip := m.Strip()
	m.Width -= 2
	strip.Narrower = func() (model.Strip, error) { return isingStrip(m), model.CheckWidth(m.Width) }
	return strip
}

func newTestJob(t *testing.T, width int, j, mu float64, methods ...eigen.Method) *Job {
	t.Helper()
	job, err := NewJob(Request{
		Strip:   isingStrip(model.Ising{Width: width, Jh: j, Jv: j, Mu: mu, Beta: 1, Cyclic: true}),
		Context: observe.Context{Before: 2, After: 2}, Backend: backends.Local(), Config: backends.Config{Precision: eigen.Float64, Threads: 2},
		Methods: methods, Tolerance: 1e-12, MaxMatvecs: 1000,
	})
	if err != nil {
		t.Fatal(err)
	}
	return job
}

// The forecast comes from strips of at most 2^13 entries, and these have 64 times as many or more.
func TestForecastsFollowTheRuns(t *testing.T) {
	for _, c := range []struct{ j, mu float64 }{{0.2, 0}, {model.CriticalCoupling, 0}, {0.8, 0}, {0.4, 0.05}} {
		methods, costs := []eigen.Method{eigen.Lanczos, eigen.Power}, []float64{}
		for i, costOfProduct := range []float64{1 + vectorCost, 1 + checkCost} {
			job := newTestJob(t, 21, c.j, c.mu, methods[i])
			forecast, plan := job.predictCost(methods[i]), job.Plan()
			s, err := job.Run(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			if costs = append(costs, float64(s.Products)*costOfProduct); forecast < costs[i]/1.5 || forecast > costs[i]*1.5 {
				t.Errorf("%+v, %s: the forecast is %.0f and the cost %.0f", c, methods[i], forecast, costs[i])
			}
			if vectors := 8 * plan.Entries * int64(plan.Vectors); s.PeakBytes < vectors || s.PeakBytes > plan.PlannedBytes ||
				plan.PlannedBytes > vectors+9*plan.Entries*int64(plan.BasisVectors)+56<<20 {
				t.Errorf("%+v: the peak is %d bytes under the plan %+v", c, s.PeakBytes, plan)
			}
		}
		if chosen := newTestJob(t, 21, c.j, c.mu, methods...).method; costs[slices.Index(methods, chosen)] > 1.25*slices.Min(costs) {
			t.Errorf("%+v: %s is chosen, though the costs are %.0f", c, chosen, costs)
		}
	}
}

func TestNarrowedKeepsTheParity(t *testing.T) {
	for width, want := range map[int]int{21: 13, 20: 14, 9: 9} {
		if got := newTestJob(t, width, 0.3, 0, eigen.Power).narrowed(1 << 13).Strip.Width; got != want {
			t.Errorf("width %d narrows to %d, want %d", width, got, want)
		}
	}
}
