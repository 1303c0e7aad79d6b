//go:build mpi

package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

// checkpointed solves the reference cylinder of width 20.
func checkpointed(path string, more ...string) []string {
	return append([]string{"merw", "solve", "--width=20", "--j=critical", "--json", "--checkpoint=" + path}, more...)
}

func expectResumed(t *testing.T, j *mpiJob, leastProducts int) {
	t.Helper()
	if r := j.result(); r.ResumedMatvecs < leastProducts || math.Abs(r.LogLambda-18.60701690193395) > 1e-11 || math.Abs(r.Exact.Kaufman.EnergyError) > 1e-10 {
		t.Errorf("%v: resumed at %d, log_lambda %v, energy %v", j.Args, r.ResumedMatvecs, r.LogLambda, r.Energy)
	}
}

func await(t *testing.T, what string, happened func() bool) {
	t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !happened(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain for %s", what)
		}
	}
}

func awaitFile(t *testing.T, path string) {
	t.Helper()
	await(t, path, func() bool { _, err := os.Stat(path); return err == nil })
}

// dies waits for a failure without a result. Hydra reports it on stdout.
func (j *mpiJob) dies() {
	j.t.Helper()
	if err := j.Wait(); err == nil || strings.Contains(j.stdout.String(), "log_lambda") {
		j.t.Errorf("%v\n%s%s", j.ProcessState, &j.stdout, &j.stderr)
	}
}

// stopsOnSignal allows for Hydra, which may lose the status of any program to which it has passed a signal.
func (j *mpiJob) stopsOnSignal() {
	j.t.Helper()
	status := failed
	if j.Wait() == nil && hydra() {
		status = 0
	}
	j.fails(status, "interrupted; the same command resumes")
}

func TestMPICheckpointChangesRanks(t *testing.T) {
	for flags, ranks := range map[string][3]int{"--solver=lanczos": {3, 0, 2}, "--solver=power --reduction=flip": {0, 2, 4}} {
		t.Run(flags, func(t *testing.T) {
			t.Parallel()
			args := checkpointed(filepath.Join(t.TempDir(), "state"), strings.Fields(flags)...)
			for _, count := range ranks[:2] {
				startMPI(t, count, append(args, "--max-matvecs=8")...).fails(failed, "resumes from")
			}
			expectResumed(t, startMPI(t, ranks[2], args...), 16)
		})
	}
}

func TestMPISignalledRankEndsJob(t *testing.T) {
	const launcher = -1
	for _, c := range []struct {
		ranks, victim int
		signal        syscall.Signal
	}{{4, 3, syscall.SIGKILL}, {2, 0, syscall.SIGKILL}, {2, launcher, syscall.SIGUSR1}} {
		t.Run(fmt.Sprint(c.victim, c.signal), func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			path := filepath.Join(dir, "state")
			// Saving after every product makes it likely that the signal lands inside a write.
			j := startMPI(t, c.ranks, append([]string{"sh", "-c", `echo $$ > "$0/` + rankInShell + `"; exec "$@"`, dir},
				checkpointed(path, "--solver=power", "--reduction=flip", "--checkpoint-interval=1ns", "--tol=1e-30")...)...)
			awaitFile(t, path)
			text, _ := os.ReadFile(filepath.Join(dir, strconv.Itoa(c.victim)))
			pid, err := strconv.Atoi(strings.TrimSpace(string(text)))
			if c.victim == launcher {
				pid, err = j.Process.Pid, nil
			}
			if err != nil || syscall.Kill(pid, c.signal) != nil {
				t.Fatalf("cannot signal rank %d, process %q", c.victim, text)
			}
			if c.victim == launcher {
				j.stopsOnSignal()
			} else {
				j.dies()
			}
			expectResumed(t, startMPI(t, 2, checkpointed(path, "--solver=power")...), 1)
		})
	}
}

func TestMPIPlansForTheRankWithLeastMemory(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux counts mappings against the data limit")
	}
	t.Parallel()
	const limitOne = `[ "` + rankInShell + `" = 0 ] || ulimit -d 900000; GOMAXPROCS=2 exec "$@"`
	startMPI(t, 2, "sh", "-c", limitOne, "sh", "merw", "solve", "--width=27", "--j=0.3", "--solver=lanczos").fails(refused, "of memory on each rank")
}
