//go:build opencl && (linux || darwin || windows) && (amd64 || arm64)

package opencl_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/internal/gpu/gputest"
	"github.com/merw-bench/merw/backends/opencl"
	"github.com/merw-bench/merw/eigen"
)

func TestConformance(t *testing.T) {
	gputest.Conform(t, opencl.New(), 2, 3, 4, 5, 7, 10, 11, 12, 13, 14, 16, 21)
}

func TestEngine(t *testing.T) { gputest.Run(t, opencl.New()) }

func TestAutoStaysOnTheCPU(t *testing.T) {
	if auto, err := backends.Find("auto"); err != nil || auto.Traits().Name == "opencl" {
		t.Errorf("auto is %+v, with error %v", auto.Traits(), err)
	}
}

func TestPlanNamesTheDeviceAndItsKind(t *testing.T) {
	plan, err := opencl.New().Plan(backends.Request{})
	if err != nil || plan.Variant == "" || plan.Library == "" || plan.DeviceKind == "" || plan.FreeDeviceBytes < 1<<20 {
		t.Errorf("got %+v and %v", plan, err)
	}
	if strings.HasPrefix(plan.Variant, "pthread") && plan.DeviceKind != "cpu" {
		t.Errorf("PoCL's device is of the kind %q", plan.DeviceKind)
	}
	for _, number := range []int{-1, 1000} {
		_, err = opencl.New().Plan(backends.Request{Config: backends.Config{Device: number}})
		gputest.ExpectLine(t, fmt.Sprint(err), fmt.Sprint("no OpenCL device ", number), "--device 0 for "+plan.Variant)
	}
}

func TestDeviceWithoutFloat64(t *testing.T) {
	opencl.HideFloat64(t)
	_, err := merw.Solve(t.Context(), merw.NewIsing(8, 0.4), merw.Options{Backend: "opencl"})
	if gputest.ExpectLine(t, fmt.Sprint(err), "no precision f64", "--precision f32"); !errors.Is(err, merw.ErrRefused) {
		t.Errorf("%v is no refusal", err)
	}
	for _, reduction := range []string{"flip", "sublattice"} {
		got, err := merw.Solve(t.Context(), merw.NewIsing(16, merw.CriticalJ), merw.Options{Backend: "opencl", Precision: "f32", Reduction: reduction})
		if err != nil {
			t.Fatal(err)
		}
		if exact := got.Exact.Kaufman; !(math.Abs(exact.LogLambdaError) <= 2e-7*exact.LogLambda && math.Abs(exact.EnergyError) <= 2e-5) {
			t.Errorf("reduction %s: %+v", reduction, exact)
		}
	}
	gputest.Conform(t, opencl.New(), 6, 14)
	t.Run("sums", testSumsHaveFloat64sRangeAndDigits)
}

func testSumsHaveFloat64sRangeAndDigits(t *testing.T) {
	const width = 12
	s, x := gputest.Open(t, opencl.New(), gputest.Request(width, eigen.Float32))
	y, _ := s.NewVector()
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 200 {
		a, b, scale, spread := make([]float64, 1<<width), make([]float64, 1<<width), random.IntN(180)-90, 1+trial%30
		var want, size float64
		for i := range 1 + random.IntN(1<<(trial%(width+1))) {
			draw := func() float64 { return math.Ldexp(float64(random.Float32()-0.5), scale+random.IntN(spread)) }
			a[i], b[i] = draw(), draw()
			want, size = want+a[i]*b[i], size+math.Abs(a[i]*b[i])
		}
		s.Write(x, 0, a)
		s.Write(y, 0, b)
		if got := s.Dot(x, y); !(math.Abs(got-want) <= 1e-14*size) {
			t.Fatalf("trial %d: the dot product is %v, want %v", trial, got, want)
		}
	}
	s.Write(x, 5, []float64{math.Inf(1)})
	if got := s.Dot(x, x); !math.IsNaN(got) && !math.IsInf(got, 0) {
		t.Errorf("an infinite entry gave %v", got)
	}
}

// childTask says what a child process does in place of the tests: each finds its devices only once.
const childTask = "MERW_TEST_CHILD_TASK"

func inChild(test string, env ...string) (string, error) {
	child := exec.Command(os.Args[0], "-test.run", "^"+test+"$")
	child.Env = slices.Concat(os.Environ(), env)
	output, err := child.CombinedOutput()
	return string(output), err
}

func TestUnusableMachineIsRefused(t *testing.T) {
	if os.Getenv(childTask) != "" {
		_, err := opencl.New().Plan(backends.Request{})
		fmt.Printf("refused=%t %v\n", errors.Is(err, merw.ErrRefused), err)
		return
	}
	if runtime.GOOS != "linux" {
		t.Skip("hides the drivers as only Linux can")
	}
	// An empty file hides the machine's library, and an empty folder its drivers.
	noLibrary := t.TempDir()
	if err := os.WriteFile(filepath.Join(noLibrary, "libOpenCL.so.1"), nil, 0o600); err != nil {
		t.Fatal(err)
	}
	for env, parts := range map[string][]string{
		"LD_LIBRARY_PATH=" + noLibrary:   {"no OpenCL library", "libOpenCL.so.1", "install"},
		"OCL_ICD_VENDORS=" + t.TempDir(): {"no device", "clinfo", "install"},
	} {
		output, err := inChild(t.Name(), childTask+"=plan", env)
		if err != nil {
			t.Fatalf("the process failed: %v: %s", err, output)
		}
		line, _, _ := strings.Cut(output, "\n")
		gputest.ExpectLine(t, line, append(parts, "refused=true")...)
	}
}
