//go:build mpi

package main

import (
	"crypto/rand"
	"flag"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var slurm = flag.Bool("slurm", false, "start a Slurm of one node in a network namespace, which needs root, and submit jobs to it")

// testSlurm is a cluster of one node, with all its files in one folder. Jobs start in that.
type testSlurm struct {
	*testNetwork
	dir string
}

const slurmNode = "node"

// The node claims four processors, whatever it has. No plugin touches the control groups of the machine.
const slurmConfig = `ClusterName=test
SlurmctldHost=node
SlurmUser=root
AuthInfo=socket=DIR/munge.socket
StateSaveLocation=DIR/state
SlurmdSpoolDir=DIR/spool
SlurmctldPidFile=DIR/slurmctld.pid
SlurmdPidFile=DIR/slurmd.pid
SlurmctldLogFile=DIR/slurmctld.log
SlurmdLogFile=DIR/slurmd.log
TmpFS=DIR
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0
NodeName=node Sockets=1 CoresPerSocket=4 RealMemory=1000
PartitionName=all Nodes=node Default=YES State=UP
`

func startSlurm(t *testing.T) *testSlurm {
	s := &testSlurm{dir: t.TempDir()}
	s.testNetwork = newTestNetwork(t, slurmNode) // second, so that the daemons end before their folder goes
	merw, err := exec.LookPath("merw")
	if err != nil || os.Mkdir(filepath.Join(s.dir, "bin"), 0o700) != nil || os.Symlink(merw, filepath.Join(s.dir, "bin/merw")) != nil {
		t.Fatal("cannot link bin/merw", err)
	}
	writeFile(t, filepath.Join(s.dir, "slurm.conf"), strings.ReplaceAll(slurmConfig, "DIR", s.dir))
	writeFile(t, filepath.Join(s.dir, "cgroup.conf"), "CgroupPlugin=cgroup/v1\n")
	writeFile(t, filepath.Join(s.dir, "munge.key"), rand.Text()+rand.Text())
	t.Cleanup(func() {
		for _, name := range []string{"slurmctld.log", "slurmd.log"} {
			if text, _ := os.ReadFile(filepath.Join(s.dir, name)); t.Failed() {
				t.Logf("%s:\n%s", name, text)
			}
		}
	})
	munged := []string{"munged", "--force"}
	for _, file := range []string{"key", "log", "pid", "seed"} {
		munged = append(munged, fmt.Sprintf("--%s-file=%s/munge.%[1]s", file, s.dir))
	}
	s.start(t, append(munged, "--socket="+s.dir+"/munge.socket")...).output()
	s.start(t, "slurmctld").output()
	s.start(t, "slurmd").output()
	await(t, "the node", func() bool { return s.start(t, "sinfo", "--noheader", "--format=%t").output() == "idle\n" })
	return s
}

func (s *testSlurm) start(t *testing.T, args ...string) *mpiJob {
	t.Helper()
	variables := slices.Concat(anyMPI, thisHostOnly, []string{"SLURM_CONF=" + s.dir + "/slurm.conf", "MPIRUN=" + mpirun, "HYDRA_IFACE=eth0"})
	return startCommand(t, variables, s.on(slurmNode, slices.Concat([]string{"env", "--chdir=" + s.dir}, args)...)...)
}

// submit runs a script of the repository on the one node. Once the job is waited for, its output is that of the script.
func (s *testSlurm) submit(t *testing.T, tasks int, script string, args ...string) *mpiJob {
	t.Helper()
	path, _ := filepath.Abs("../../scripts/" + script) // the working folder exists
	const submitAndPrint = `sbatch --quiet --wait --nodes=1 --output=out --error=err "$@"; status=$?; cat out; cat err >&2; exit $status`
	return s.start(t, slices.Concat([]string{"sh", "-c", submitAndPrint, "sh", fmt.Sprint("--ntasks-per-node=", tasks), path}, args)...)
}

func TestMPISlurm(t *testing.T) {
	if !*slurm {
		t.Skip("run make test-slurm")
	}
	s := startSlurm(t)
	t.Run("mpi.slurm stops on its signal and resumes", func(t *testing.T) {
		j := s.submit(t, 2, "mpi.slurm", longSolve...)
		awaitFile(t, filepath.Join(s.dir, "merw.ckpt"))
		s.start(t, "scancel", "--batch", "--signal=USR1", "--name=merw-solve").output()
		j.stopsOnSignal()
		expectLongSolveResumed(t, s.submit(t, 1, "mpi.slurm", restOfLongSolve...), 1)
	})
	t.Run("bench.slurm", func(t *testing.T) {
		output := s.submit(t, 1, "bench.slurm", "--suite=matvec", "--backend=purego", "--width=10", "--samples=1", "--json", "--out=records").output()
		if !strings.Contains(output, `"valid":true`) || !strings.Contains(output, `"threads":4`) {
			t.Error(output)
		}
	})

	solve := strings.Fields("merw solve --backend=mpi --width=14 --j=0.4 --json")
	expectTwoRanks := func(t *testing.T, launch ...string) {
		t.Helper()
		if r := s.start(t, append(launch, solve...)...).result(); r.Ranks != 2 || math.Abs(r.Exact.Kaufman.LogLambdaError) > 1e-12 {
			t.Errorf("%d ranks: %+v", r.Ranks, r.Exact.Kaufman)
		}
	}
	fitting, other := "--mpi=pmix", "--mpi=pmi2"
	if hydra() {
		fitting, other = other, fitting
	}
	t.Run("srun", func(t *testing.T) { expectTwoRanks(t, "srun", "--ntasks=2", fitting) })
	t.Run("mpirun in a step of one task", func(t *testing.T) {
		expectTwoRanks(t, "srun", "--ntasks=1", "--cpus-per-task=2", mpirun, "-np", "2")
	})
	// With the other library's PMI, MPI_Init either fails by itself or makes each task a job.
	for flag, want := range map[string]string{"--mpi=none": "without PMI", other: "MPI"} {
		t.Run("srun "+flag, func(t *testing.T) {
			j := s.start(t, slices.Concat([]string{"srun", "--ntasks=2", flag}, solve)...)
			if j.dies(); !strings.Contains(j.stderr.String(), want) {
				t.Error(&j.stderr)
			}
		})
	}
}
