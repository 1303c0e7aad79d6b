//go:build opencl && (linux || darwin || windows) && (amd64 || arm64)

package opencl_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/gpu/gputest"
	"github.com/merw-bench/merw/backends/opencl"
	"github.com/merw-bench/merw/backends/purego"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/check/oracle"
)

var oclgrind = flag.String("oclgrind", "", "the path of Oclgrind's liboclgrind-rt-icd.so, to run the tests under it")

// underOclgrind runs a test in a process whose only device is Oclgrind, and returns what that has reported.
func underOclgrind(t *testing.T, test, task string) (reports string, err error) {
	if *oclgrind == "" {
		t.Skip("needs -oclgrind: run make test-oclgrind")
	}
	dir := t.TempDir()
	log := filepath.Join(dir, "log")
	if err := os.WriteFile(filepath.Join(dir, "oclgrind.icd"), []byte(*oclgrind+"\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	output, err := inChild(test, childTask+"="+task, "OCL_ICD_VENDORS="+dir, "OCLGRIND_LOG="+log,
		"OCLGRIND_DATA_RACES=1", "OCLGRIND_UNIFORM_WRITES=1", "OCLGRIND_MAX_ERRORS=3")
	if err != nil {
		err = fmt.Errorf("%w: %s", err, output)
	}
	logged, errLog := os.ReadFile(log)
	if errLog != nil {
		t.Fatalf("Oclgrind did not run: %v; %s", errLog, output)
	}
	return string(logged), err
}

func TestOclgrindFindsNoFault(t *testing.T) {
	if os.Getenv(childTask) == "" {
		if reports, err := underOclgrind(t, t.Name(), "run"); reports != "" || err != nil {
			t.Errorf("%v\n%s", err, reports)
		}
		return
	}
	if plan, err := opencl.New().Plan(backends.Request{}); err != nil || !plan.StandIn {
		t.Fatalf("%+v is not known for a simulator (error %v)", plan, err)
	}
	for _, precision := range []eigen.Precision{eigen.Float64, eigen.Float32} {
		for _, flip := range []bool{false, true} {
			r := gputest.Request(14, precision)
			r.FlipSymmetric = !flip
			expectStep(t, r, gputest.UnevenLayer(r.Sites, flip))
		}
		r := gputest.Request(6, precision)
		s, x := gputest.Open(t, opencl.New(), r)
		gputest.EveryOperation(s, x, r.Sites, func() {})
		if err := s.Err(); err != nil {
			t.Error(err)
		}
	}
	// Both ways to a pair table of sublattices, a flip-reduced vector, an alphabet with two passes, and links.
	for _, c := range []struct {
		merw.Model
		reduction string
	}{
		{merw.NewIsing(6, 0.1), "sublattice"}, {merw.NewIsing(6, 3), "sublattice"}, {merw.NewIsing(5, 0.1), "flip"},
		{merw.Potts{Width: 4, Q: 7, J: 0.01, Beta: 1}, "none"}, {merw.Ising{Width: 4, Jh: 0.1, Jv: 0.05, Jd: 0.02, Beta: 1}, "none"},
	} {
		figures := func(backend string) []float64 {
			r, err := merw.Solve(t.Context(), c.Model, merw.Options{Backend: backend, Reduction: c.reduction, Solver: "power", Before: new(1), After: new(1)})
			if err != nil {
				t.Fatal(err)
			}
			return append(r.Table, r.LogLambda)
		}
		gputest.Expect(t, fmt.Sprintf("%+v", c), figures("opencl"), figures("purego"), 1e-8)
	}
}

// expectStep takes a product and the fullest kind of step, here and on the CPU.
func expectStep(t *testing.T, r backends.Request, operator backends.Operator) {
	figures := func(backend backends.Backend) []float64 {
		s, x := gputest.Open(t, backend, r)
		y, _ := s.NewVector()
		z, _ := s.NewVector()
		for i, vector := range []eigen.Vector{x, y, z} {
			s.Fill(vector, float64(i+1))
		}
		sum, product := eigen.Sum{{Scale: 1, Vector: x}, {Scale: 2, Vector: y}, {Scale: 3, Vector: z}}, gputest.Compile(s, operator)
		product.Apply(x, x, 1e-3)
		square, dot := eigen.Step{Dst: x, Src: y, Sum: sum, Tally: z, TallySum: sum, WantDot: true}.Run(s, product)
		if err := s.Err(); err != nil {
			t.Fatal(err)
		}
		return slices.Concat(gputest.Read(s, x, 0, 1<<(r.Sites-1)), gputest.Read(s, z, 0, 1<<(r.Sites-1)), []float64{square, dot})
	}
	gputest.Expect(t, "step", figures(opencl.New()), figures(purego.New()), oracle.Tolerance(r.Precision))
}

// The test above is worth only as much as Oclgrind notices.
func TestOclgrindMissesNoBarrier(t *testing.T) {
	if nth, err := strconv.Atoi(os.Getenv(childTask)); err == nil {
		opencl.DropBarrier(nth)
		for _, width := range []int{6, 13} {
			r := gputest.Request(width, eigen.Float32)
			r.FlipSymmetric = true
			expectStep(t, r, gputest.UnevenLayer(width, false))
		}
		return
	}
	if opencl.Barriers() == 0 {
		t.Fatal("found no barrier")
	}
	for nth := range opencl.Barriers() {
		if reports, _ := underOclgrind(t, t.Name(), strconv.Itoa(nth)); !strings.Contains(reports, "data race") {
			t.Errorf("no race is found without barrier %d: %q", nth, reports)
		}
	}
}
