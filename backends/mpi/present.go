//go:build mpi

package mpi

import (
	"cmp"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/merw-bench/merw/backends"
	"github.com/merw-bench/merw/backends/mpi/internal/cluster"
	"github.com/merw-bench/merw/backends/mpi/internal/launch"
	"github.com/merw-bench/merw/internal/sys/console"
	"github.com/merw-bench/merw/internal/sys/machine"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// leader has one rank until join finds more. One rank sends nothing, so it needs no MPI_Init.
var leader = cluster.Lead(&world{size: 1}, seat)

// obstacle is what join has found wrong with the launch, if anything.
var obstacle error

func (backend) Plan(r backends.Request) (backends.Plan, error) {
	if obstacle != nil {
		return backends.Plan{}, obstacle
	}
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

// patienceVariable is how long a rank may stay silent within an operation.
const patienceVariable = "MERW_MPI_TIMEOUT"

// join comes first in main. On ranks above 0 it serves rank 0 and exits the process. On rank 0, and
// without a launcher, it returns; leave then ends the other ranks. Their status is 0, so that the
// launcher passes on that of rank 0.
func join() (leave func()) {
	started, warn := launch.Detect(os.Getenv), console.Warner(os.Stderr)
	if !started.Joins {
		if started.Size > 1 {
			obstacle = refusal.Errorf("srun has started %d tasks without PMI, so they cannot join: pass --mpi=pmix for Open MPI "+
				"or --mpi=pmi2 for MPICH, or use mpirun", started.Size)
		}
		if obstacle != nil && started.Rank == 0 { // they may be meant to run side by side
			warn(fmt.Sprintf("%v; each runs the whole command by itself", obstacle))
		}
		return func() {}
	}
	_ = os.Setenv(launch.JoinedVariable, "1") // the name is valid
	patience, err := time.ParseDuration(cmp.Or(os.Getenv(patienceVariable), "10m"))
	if err != nil || patience < 0 {
		obstacle = refusal.Errorf("%s is %q: use a time such as 30m, or 0 for no limit", patienceVariable, os.Getenv(patienceVariable))
	}
	w := start(patience)
	if w.size == 1 && started.Size > 1 {
		refuseToRunAlone(w, started)
	}
	if warning := bindingWarning(); warning != "" {
		warn(warning)
	}
	if w.rank > 0 {
		signal.Ignore(os.Interrupt, syscall.SIGTERM) // rank 0 needs this share for its checkpoint
		w.Funnel(func() { cluster.Serve(w, seat) })
		w.finalize()
		os.Exit(0)
	}
	leader = cluster.Lead(w, seat)
	stopOnRequest()
	return func() {
		leader.Dismiss()
		w.finalize()
	}
}

// refuseToRunAlone ends a process whose MPI does not speak with its launcher, and so has made it a job of its own.
func refuseToRunAlone(w *world, started launch.Launch) {
	const refused = 2 // the exit status
	if w.finalize(); started.Rank > 0 {
		os.Exit(0)
	}
	fmt.Fprintf(os.Stderr, "merw: %s has started %d processes, but %s finds each alone: use the mpirun of that library, or another srun --mpi\n",
		started.Launcher, started.Size, libraryVersion())
	os.Exit(refused)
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
