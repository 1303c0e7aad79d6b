//go:build mpi

package main

import (
	"flag"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
)

var mpiHosts = flag.Bool("mpi-hosts", false, "test MPI over TCP between network namespaces, which needs root")

// startOnHosts deals the ranks to the hosts in turn, from an mpirun on the first.
func (n *testNetwork) startOnHosts(t *testing.T, ranks int, variables []string, args ...string) *mpiJob {
	t.Helper()
	launch := []string{mpirun, "--host", strings.Join(n.hosts, ":2,") + ":2", "--map-by", "node", "--bind-to", "none"}
	if hydra() {
		launch = []string{mpirun, "-hosts", strings.Join(n.hosts, ","), "-launcher", "ssh", "-launcher-exec", n.login}
	}
	overTCP := []string{
		"OMPI_MCA_btl=self,tcp", "OMPI_MCA_plm_rsh_agent=" + n.login, "PRTE_MCA_plm_ssh_agent=" + n.login,
		"UCX_TLS=self,tcp", "UCX_NET_DEVICES=eth0",
	}
	return startCommand(t, slices.Concat(anyMPI, overTCP, variables), n.on(n.hosts[0], slices.Concat(launch, []string{"-np", strconv.Itoa(ranks)}, args)...)...)
}

// longSolve saves after every product, and runs for a few seconds before it finds that it cannot converge.
var longSolve = strings.Fields("--width=24 --j=critical --solver=power --checkpoint-interval=1ns --tol=1e-30")

// restOfLongSolve resumes that.
var restOfLongSolve = strings.Fields("--width=24 --j=critical --solver=lanczos")

func TestMPIHosts(t *testing.T) {
	if !*mpiHosts {
		t.Skip("run make test-mpi-hosts")
	}
	n := newTestNetwork(t, "alpha", "beta", "gamma")
	solve := strings.Fields("merw solve --json --threads=1")
	for flags, want := range map[string]struct {
		offered, ranks int
		reduction      string
	}{
		"--width=22 --j=critical":                          {3, 3, "sublattice"},
		"--width=20 --j=2 --reduction=sublattice":          {5, 5, "sublattice"},
		"--width=21 --j=0.4":                               {4, 4, "flip"},
		"--width=19 --j=0.4":                               {3, 2, "flip"},
		"--model=potts --width=11 --j=0.9":                 {3, 3, "none"},
		"--model=hard-squares --width=26 --reduction=none": {3, 3, "none"},
	} {
		t.Run(flags, func(t *testing.T) {
			args, before := slices.Concat(solve, strings.Fields(flags)), n.sentBytes("beta")
			got, alone := n.startOnHosts(t, want.offered, nil, args...).result(), startMPI(t, 0, args...).result()
			expectNear(t, "against one process", figures(&got), figures(&alone), 1e-11)
			if sent := n.sentBytes("beta") - before; got.Ranks != want.ranks || got.Reduction != want.reduction || sent < got.Entries*int64(got.Matvecs) {
				t.Errorf("%d ranks with reduction %s, and one host sent %d bytes", got.Ranks, got.Reduction, sent)
			}
		})
	}

	interrupt := func(name string, resumeOn int, variables []string, do func(*testing.T, *mpiJob)) {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "state")
			args := append(slices.Clone(solve), "--checkpoint="+path)
			j := n.startOnHosts(t, 3, variables, slices.Concat(args, longSolve)...)
			awaitFile(t, path)
			do(t, j)
			for _, host := range n.hosts {
				await(t, "the ranks on "+host+" to end", func() bool { return n.processes(host, "merw") == nil })
			}
			expectLongSolveResumed(t, n.startOnHosts(t, resumeOn, nil, slices.Concat(args, restOfLongSolve)...), resumeOn)
		})
	}
	interrupt("killed rank", 2, nil, func(t *testing.T, j *mpiJob) {
		if pids := n.processes("gamma", "merw"); len(pids) != 1 || syscall.Kill(pids[0], syscall.SIGKILL) != nil {
			t.Fatalf("cannot kill the rank among %v", pids)
		}
		j.dies()
	})
	interrupt("cut link", 4, []string{"MERW_MPI_TIMEOUT=5s"}, func(t *testing.T, j *mpiJob) {
		n.setLink("gamma", false)
		await(t, "rank 0 to end", func() bool { return n.processes("alpha", "merw") == nil })
		n.setLink("gamma", true) // mpirun may wait for its daemon there
		if j.dies(); !strings.Contains(j.stderr.String(), "has been silent for 5s") {
			t.Errorf("%s%s", &j.stdout, &j.stderr)
		}
	})
}

func expectLongSolveResumed(t *testing.T, j *mpiJob, ranks int) {
	t.Helper()
	if r := j.result(); r.ResumedMatvecs < 1 || r.Ranks != ranks || math.Abs(r.Exact.Kaufman.LogLambdaError) > 1e-11 || math.Abs(r.Exact.Kaufman.EnergyError) > 1e-10 {
		t.Errorf("resumed at %d on %d ranks: %+v", r.ResumedMatvecs, r.Ranks, r.Exact.Kaufman)
	}
}
