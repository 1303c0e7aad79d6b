//go:build mpi

package mpi

import (
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/mpi/internal/cluster"
	"github.com/merw-bench/merw/internal/sys/machine"
)

// leader has one rank until join finds more. One rank sends nothing, so it needs no MPI_Init.
var leader = cluster.Lead(&world{size: 1}, seat)

func (backend) Plan(r backends.Request) (backends.Plan, error) {
	plan, err := leader.Plan(r)
	plan.Library = libraryVersion()
	return plan, err
}

func (backend) Open(r backends.Request) (backends.Space, error) { return leader.Open(r) }

// priority puts this backend above all others in a job of several ranks.
func priority() int {
	if leader.Ranks() > 1 {
		return 3
	}
	return 0
}

// joinedVariable tells the children of a rank, which inherit the launcher's variables, that they are
// not ranks themselves.
const joinedVariable = "MERW_MPI_JOINED"

// launched reports whether mpirun or srun started this process. A step of one task does not count:
// it may be an interactive shell, in which MPI could start only once.
func launched() bool {
	set := func(name string) bool { return os.Getenv(name) != "" }
	return !set(joinedVariable) &&
		(set("OMPI_COMM_WORLD_SIZE") || (set("PMIX_RANK") || set("PMI_RANK")) && os.Getenv("SLURM_STEP_NUM_TASKS") != "1")
}

// join comes first in main. On ranks above 0 it serves rank 0 and exits the process. On rank 0, and
// without a launcher, it returns; leave then ends the other ranks. Their status is 0, so that the
// launcher passes on that of rank 0.
func join() (leave func()) {
	if !launched() {
		return func() {}
	}
	_ = os.Setenv(joinedVariable, "1") // the name is valid
	w, finalize := initialize()
	if w.rank > 0 {
		signal.Ignore(os.Interrupt, syscall.SIGTERM) // rank 0 needs this share for its checkpoint
		cluster.Serve(w, seat)
		finalize()
		os.Exit(0)
	}
	leader = cluster.Lead(w, seat)
	stopOnRequest()
	return func() {
		leader.Dismiss()
		finalize()
	}
}

// stopOnRequest makes SIGUSR1 an interruption. mpirun passes that signal on and waits, whereas it
// follows SIGINT and SIGTERM with SIGKILL too soon for a large checkpoint.
func stopOnRequest() {
	requests := make(chan os.Signal, 1)
	signal.Notify(requests, syscall.SIGUSR1)
	go func() {
		<-requests
		_ = syscall.Kill(os.Getpid(), syscall.SIGTERM) // a process may always signal itself
	}()
}

func seat() cluster.Seat {
	// Where either is unknown, ranks are taken to share it.
	host, _ := os.Hostname()
	status, _ := os.ReadFile("/proc/self/status")
	_, processors, _ := strings.Cut(string(status), "Cpus_allowed_list:")
	processors, _, _ = strings.Cut(processors, "\n")
	return cluster.Seat{Host: host, Processors: processors, Threads: machine.Threads(), FreeBytes: machine.FreeMemory()}
}
