//go:build unix

package main

import (
	"bufio"
	"encoding/json"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/bench"
)

func TestCheckpointSurvivesSignals(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGKILL} {
		path := filepath.Join(t.TempDir(), "state")
		args := []string{"solve", "--width=20", "--j=critical", "--solver=power", "--json", "--checkpoint", path}
		// Saving after every product makes it likely that the signal lands inside a write.
		command := exec.Command("merw", append(args, "--checkpoint-interval=1ns", "--tol=1e-30")...)
		if err := command.Start(); err != nil {
			t.Fatal(err)
		}
		for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
			if _, err := os.Stat(path); err == nil {
				break
			}
		}
		_ = command.Process.Signal(signal)
		if err := command.Wait(); signal != syscall.SIGKILL && command.ProcessState.ExitCode() != failed {
			t.Errorf("%v: %v", signal, err)
		}

		output, err := exec.Command("merw", args...).Output()
		var result merw.Result
		if err != nil || json.Unmarshal(output, &result) != nil {
			t.Fatalf("resuming after %v: %v", signal, err)
		}
		files, _ := os.ReadDir(filepath.Dir(path))
		if result.ResumedMatvecs == 0 || math.Abs(result.LogLambda-18.60701690193395) > 1e-11 || len(files) != 1 {
			t.Errorf("after %v: resumed at %d, log_lambda %v, %d files", signal, result.ResumedMatvecs, result.LogLambda, len(files))
		}
	}
}

func TestInterruptKeepsFinishedRecords(t *testing.T) {
	dir := t.TempDir()
	command := exec.Command("merw", "bench", "--suite=matvec", "--width=8-22", "--samples=50", "--backend=purego", "--json", "--out", dir)
	stdout, err := command.StdoutPipe()
	if err != nil || command.Start() != nil {
		t.Fatal("cannot start merw")
	}
	if _, err := bufio.NewReader(stdout).ReadString('\n'); err != nil {
		t.Fatal(err)
	}
	_ = command.Process.Signal(os.Interrupt)
	_ = command.Wait()

	paths, _ := filepath.Glob(filepath.Join(dir, "*"))
	if len(paths) != 1 || !strings.HasSuffix(paths[0], ".unfinished.jsonl") || command.ProcessState.ExitCode() != failed {
		t.Fatalf("status %d left %v", command.ProcessState.ExitCode(), paths)
	}
	var warnings strings.Builder
	if err := bench.Report(bench.ReportSettings{Paths: paths, Formats: []string{"csv"}, Log: &warnings}, io.Discard); err != nil || warnings.Len() > 0 {
		t.Errorf("reading the records: %v, %q", err, &warnings)
	}
}
