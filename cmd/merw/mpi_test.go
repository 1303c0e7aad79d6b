//go:build mpi

package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/sys/machine"
)

// mpiJob is a run of mpirun.
type mpiJob struct {
	*exec.Cmd
	t              *testing.T
	stdout, stderr bytes.Buffer
}

var mpirun = cmp.Or(os.Getenv("MPIRUN"), "mpirun")

// hydra reports whether mpirun is MPICH's, and not Open MPI's.
var hydra = sync.OnceValue(func() bool {
	version, _ := exec.Command(mpirun, "--version").Output()
	return bytes.Contains(version, []byte("HYDRA"))
})

// rankInShell is the number of the rank that runs a shell command.
const rankInShell = "${OMPI_COMM_WORLD_RANK:-$PMI_RANK}"

// anyMPI lets Open MPI 4 and 5 run as root, and with more ranks than processors.
var anyMPI = []string{
	"OMPI_ALLOW_RUN_AS_ROOT=1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1", "OMPI_MCA_mpi_yield_when_idle=1", "OMPI_MCA_pml=ob1",
	"OMPI_MCA_rmaps_base_oversubscribe=1",
}

// thisHostOnly keeps Open MPI and MPICH off the network.
var thisHostOnly = []string{"OMPI_MCA_btl=self,vader", "UCX_TLS=self,sm", "HYDRA_IFACE=lo"}

// startMPI leaves out mpirun if there are no ranks.
func startMPI(t *testing.T, ranks int, args ...string) *mpiJob {
	t.Helper()
	if ranks > 0 {
		args = slices.Concat([]string{mpirun, "-np", strconv.Itoa(ranks)}, args)
	}
	return startCommand(t, slices.Concat(anyMPI, thisHostOnly, []string{"HWLOC_COMPONENTS=-opencl"}), args...) // see scripts/mpi.slurm
}

func startCommand(t *testing.T, variables []string, args ...string) *mpiJob {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	t.Cleanup(cancel)
	j := &mpiJob{Cmd: exec.CommandContext(ctx, args[0], args[1:]...), t: t}
	j.Env = slices.Concat(os.Environ(), variables, []string{"TMPDIR=" + t.TempDir()})
	j.Stdout, j.Stderr, j.WaitDelay = &j.stdout, &j.stderr, 10*time.Second
	j.Cancel = func() error {
		t.Errorf("%v hangs", args)
		return j.Process.Signal(syscall.SIGTERM)
	}
	if err := j.Start(); err != nil {
		t.Fatal(err)
	}
	return j
}

// output waits for success.
func (j *mpiJob) output() string {
	j.t.Helper()
	if err := j.Wait(); err != nil {
		j.t.Fatalf("%v: %v\n%s%s", j.Args, err, &j.stdout, &j.stderr)
	}
	return j.stdout.String()
}

// result fails unless stdout is exactly one object, as it is when only rank 0 prints.
func (j *mpiJob) result() (result merw.Result) {
	j.t.Helper()
	if err := json.Unmarshal([]byte(j.output()), &result); err != nil {
		j.t.Fatalf("%v in %s", err, &j.stdout)
	}
	return result
}

// fails waits for the status, with one error from merw and nothing on stdout.
func (j *mpiJob) fails(status int, want string) {
	j.t.Helper()
	_ = j.Wait()
	if text := j.stderr.String(); j.ProcessState.ExitCode() != status || strings.Count(text, "merw: ") != 1 || !strings.Contains(text, want) || j.stdout.Len() > 0 {
		j.t.Errorf("%v: want status %d and one error with %q; got %v\n%s%s", j.Args, status, want, j.ProcessState, &j.stdout, text)
	}
}

func TestMPIConformance(t *testing.T) {
	for ranks, widths := range map[int]string{1: "2-4", 2: "2,7,8,12,22", 3: "12", 4: "9,21"} {
		output := startMPI(t, ranks, "merw", "verify", "--backend=mpi", "--width="+widths).output()
		if !strings.Contains(output, plural(ranks, "rank")+"): ") || strings.Count(output, "\n") != 1 {
			t.Errorf("%d ranks print %q", ranks, output)
		}
	}
}

func TestMPIRefusals(t *testing.T) {
	for _, c := range []struct {
		ranks      int
		args, want string
	}{
		{2, "solve --width=34 --j=0.3 --max-memory=1GiB", "512 MiB is allowed by --max-memory for each of the 2 on a host"},
		{2, "bench --backend=mpi --suite=memory", "measures one process"},
		{0, "bench --suite=scaling", "run make scaling"},
	} {
		t.Run(c.want[:5], func(t *testing.T) {
			t.Parallel()
			startMPI(t, c.ranks, strings.Fields("merw "+c.args)...).fails(refused, c.want)
		})
	}
}

// Slurm's variables are set by hand here; TestMPISlurm has the real ones.
func TestMPIInSlurmStep(t *testing.T) {
	solve := strings.Fields("merw solve --backend=mpi --width=12 --j=0.3 --json")
	inStep := func(tasks string, args ...string) *mpiJob {
		return startMPI(t, 0, slices.Concat([]string{"env", "SLURM_STEP_NUM_TASKS=" + tasks, "SLURM_PROCID=1"}, args, solve)...)
	}
	if ranks := inStep("1", mpirun, "-np", "2").result().Ranks; ranks != 2 {
		t.Errorf("mpirun in a step of one task gives %d ranks", ranks)
	}
	inStep("2").fails(refused, "without PMI")
}

func TestMPIRefusesBadTimeout(t *testing.T) {
	startMPI(t, 2, "env", "MERW_MPI_TIMEOUT=soon", "merw", "solve", "--width=12", "--j=0.3").fails(refused, "use a time such as")
}

func TestMPIUndoesOnlyDefaultBinding(t *testing.T) {
	if hydra() || runtime.GOOS != "linux" || machine.Threads() < 2 {
		t.Skip("this takes Open MPI on Linux, and two processors")
	}
	run := func(args ...string) (threads int, warnings string) {
		args = slices.Concat([]string{mpirun, "-np", "1"}, args, strings.Fields("merw solve --backend=mpi --width=12 --j=0.3 --json"))
		j := startCommand(t, slices.Concat(anyMPI[:len(anyMPI)-1], thisHostOnly), args...) // oversubscribing may turn binding off
		return j.result().Threads, j.stderr.String()
	}
	if threads, warnings := run(); threads != machine.Threads() || strings.Contains(warnings, "merw:") {
		t.Errorf("a rank has %d threads of %d\n%s", threads, machine.Threads(), warnings)
	}
	if threads, warnings := run("--use-hwthread-cpus", "--bind-to", "hwthread"); threads != 1 || strings.Contains(warnings, "merw:") {
		t.Errorf("a rank that is bound to one processor has %d threads\n%s", threads, warnings)
	}
}

func TestMPIWithoutLauncher(t *testing.T) {
	if result := startMPI(t, 0, "merw", "solve", "--backend=mpi", "--width=12", "--j=0.3", "--json").result(); result.Ranks != 1 ||
		math.Abs(result.Exact.Kaufman.LogLambdaError) > 1e-12 {
		t.Errorf("got %+v", result)
	}
	if output := startMPI(t, 0, "merw", "backends").output(); !strings.Contains(output, oneRank) {
		t.Error(output)
	}
	bench := startMPI(t, 0, "merw", "bench", "--suite=matvec", "--width=8", "--samples=1", "--json", "--out", t.TempDir())
	if output := bench.output(); strings.Contains(output, `"backend":"mpi"`) || !strings.Contains(bench.stderr.String(), "skipped: backend mpi has one rank") {
		t.Error(output, &bench.stderr)
	}
}

// The mpi backend wrote this checkpoint of hard squares with their forbidden rows.
func TestMPIResumesVersion1Checkpoint(t *testing.T) {
	fixture, err := os.ReadFile("../../testdata/checkpoint-v1-hard-squares-mpi.ckpt")
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "state")
	if err := os.WriteFile(path, fixture, 0o600); err != nil {
		t.Fatal(err)
	}
	args := strings.Fields("merw solve --backend=mpi --model=hard-squares --width=10 --activity=2.5 --json")
	want, got := startMPI(t, 2, args...).result(), startMPI(t, 2, append(args, "--checkpoint", path)...).result()
	if got.ResumedMatvecs != 5 || got.Matvecs > want.Matvecs+5 || math.Abs(got.LogLambda-want.LogLambda) > 1e-12 {
		t.Errorf("resumed: %+v\nfresh: %+v", got, want)
	}
}

func TestMPIScalingSuite(t *testing.T) {
	dir := t.TempDir()
	startMPI(t, 4, "merw", "bench", "--suite=scaling", "--width=20", "--samples=2", "--threads=1", "--out", dir).output()
	paths, _ := filepath.Glob(filepath.Join(dir, "*.jsonl"))
	if len(paths) != 1 {
		t.Fatalf("the folder holds %v", paths)
	}
	text, err := os.ReadFile(paths[0])
	var cases []string
	for line := range bytes.Lines(text) {
		var r struct {
			Width, Ranks, Threads int
			Valid                 bool
			Reduction             string
			Seconds               float64
			CommunicationSeconds  float64 `json:"communication_seconds"`
		}
		err = cmp.Or(err, json.Unmarshal(line, &r))
		cases = append(cases, fmt.Sprintf("%.1sw%d r%d t%d", r.Reduction, r.Width, r.Ranks, r.Threads))
		if !r.Valid || (r.CommunicationSeconds > 0) != (r.Ranks > 1) || r.CommunicationSeconds >= r.Seconds {
			t.Errorf("got %+v", r)
		}
	}
	if got := strings.Join(cases, ", "); err != nil || got != "w20 r4 t4, w20 r2 t2, w19 r2 t2, w20 r1 t1, w18 r1 t1, w20 r0 t4, "+
		"sw20 r4 t4, sw20 r2 t2, sw20 r1 t1, sw18 r1 t1, sw20 r0 t4" {
		t.Errorf("got %s, %v", got, err)
	}
	report := startMPI(t, 0, "merw", "report", "--format=markdown", dir).output()
	for _, want := range []string{"Strong scaling", "Weak scaling", "A projection", "on sublattices"} {
		if !strings.Contains(report, want) {
			t.Errorf("no %q in %s", want, report)
		}
	}
}
