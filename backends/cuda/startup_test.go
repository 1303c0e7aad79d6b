//go:build cuda

package cuda_test

import (
	"debug/elf"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/cuda"
	"github.com/merw-bench/merw/backends/cuda/internal/standin"
	"github.com/merw-bench/merw/backends/internal/gpu/gputest"
	"github.com/merw-bench/merw/eigen"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

const planOnly = "MERW_TEST_PLAN_ONLY"

// The driver starts once in a process, so each way for that to fail takes a process of its own.
func TestMain(m *testing.M) {
	if os.Getenv(planOnly) == "" {
		os.Exit(m.Run())
	}
	_, errPlan := cuda.New().Plan(backends.Request{})
	_, errOpen := cuda.New().Open(gputest.Request(4, eigen.Float64))
	fmt.Printf("refused=%t %v", errors.Is(errPlan, refusal.Err) && errors.Is(errOpen, refusal.Err), errPlan)
}

func planInChild(t *testing.T, env ...string) string {
	child := exec.Command(os.Args[0])
	child.Env = slices.Concat(os.Environ(), env, []string{planOnly + "=1"})
	output, err := child.CombinedOutput()
	if err != nil {
		t.Fatalf("the process failed: %v: %s", err, output)
	}
	return string(output)
}

func TestUnusableMachineIsRefused(t *testing.T) {
	needStandIn(t)
	// An empty file hides any real driver that the machine has.
	noDriver := t.TempDir()
	if err := os.WriteFile(filepath.Join(noDriver, "libcuda.so.1"), nil, 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		name, env string
		parts     []string
	}{
		{"no driver", "LD_LIBRARY_PATH=" + noDriver, []string{"no NVIDIA driver", "libcuda.so.1", "install", "12.0"}},
		{"no device", standin.Devices.Env() + "=0", []string{"no GPU", "nvidia-smi"}},
		{"old driver", standin.Version.Env() + "=11080", []string{"11.8", "12.0", "update"}},
		{"mismatched driver", standin.InitError.Env() + "=803", []string{"803", "failure of the stand-in", "nvidia-smi"}},
		{"old GPU", standin.Capability.Env() + "=52", []string{"5.2", "6.0", "--device"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			gputest.ExpectLine(t, planInChild(t, c.env), append(c.parts, "refused=true")...)
		})
	}
}

func TestBinaryIsNotLinkedToTheDriver(t *testing.T) {
	needStandIn(t)
	binary, err := elf.Open(os.Args[0])
	if err != nil {
		t.Fatal(err)
	}
	defer binary.Close()
	libraries, err := binary.ImportedLibraries()
	if err != nil || slices.ContainsFunc(libraries, func(name string) bool { return strings.Contains(name, "cuda") }) {
		t.Errorf("the binary needs %v (error %v)", libraries, err)
	}
}

func TestPlanDescribesTheChosenDevice(t *testing.T) {
	needStandIn(t)
	set(t, standin.Memory, 1<<30)
	r := gputest.Request(20, eigen.Float64)
	r.Device = 1
	open(t, r)
	got, err := cuda.New().Plan(backends.Request{Config: r.Config})
	want := backends.Plan{Variant: "merw stand-in 1", Library: "driver for CUDA 12.0", FreeDeviceBytes: 1<<30 - 8<<20, DeviceKind: "gpu", StandIn: true}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v and %v, want %+v", got, err, want)
	}
}

func TestFullDeviceIsStillADevice(t *testing.T) {
	needStandIn(t)
	leaveFree(t, 0)
	if plan, err := cuda.New().Plan(backends.Request{}); err != nil || plan.FreeDeviceBytes <= 0 {
		t.Errorf("got %+v and %v", plan, err)
	}
}

func TestFailedPlanIsRefused(t *testing.T) {
	needStandIn(t)
	set(t, standin.FailCall, 1)
	_, err := cuda.New().Plan(backends.Request{})
	if !errors.Is(err, refusal.Err) {
		t.Fatalf("got %v, want a refusal", err)
	}
	gputest.ExpectLine(t, err.Error(), "cannot use GPU 0", "nvidia-smi")
}

func TestBadRequestIsRefused(t *testing.T) {
	needStandIn(t)
	for message, r := range map[string]backends.Request{
		"no GPU 2: give --device a number from 0 to 1":  {Config: backends.Config{Device: 2}},
		"no GPU -1: give --device a number from 0 to 1": {Config: backends.Config{Device: -1}},
		"width 43 exceeds the 42":                       gputest.Request(43, eigen.Float64),
	} {
		_, err := cuda.New().Plan(r)
		if !errors.Is(err, refusal.Err) {
			t.Fatalf("got %v, want a refusal", err)
		}
		gputest.ExpectLine(t, err.Error(), message)
	}
}
