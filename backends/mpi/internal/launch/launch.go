// Package launch tells from the environment how a process was started.
package launch

import "strconv"

// JoinedVariable tells the children of a rank, which inherit the launcher's variables, that they are
// not ranks themselves.
const JoinedVariable = "MERW_MPI_JOINED"

// Launch is what a launcher says of this process.
type Launch struct {
	// Launcher names it for messages. It is empty if there is none.
	Launcher string
	// Joins is set if the launcher serves MPI_Init.
	Joins bool
	// Rank is this process among Size. The Size is 0 where the launcher does not say.
	Rank, Size int
}

// Detect looks for the innermost launcher first, since mpirun may itself run in a step of Slurm.
func Detect(getenv func(string) string) Launch {
	set := func(name string) bool { return getenv(name) != "" }
	number := func(name string) int {
		n, _ := strconv.Atoi(getenv(name))
		return n
	}
	tasks := number("SLURM_STEP_NUM_TASKS")
	switch {
	case set(JoinedVariable):
	case set("OMPI_COMM_WORLD_SIZE"):
		return Launch{"Open MPI's mpirun", true, number("OMPI_COMM_WORLD_RANK"), number("OMPI_COMM_WORLD_SIZE")}
	case set("MPI_LOCALNRANKS") && set("PMI_RANK"):
		return Launch{"Hydra's mpirun", true, number("PMI_RANK"), number("PMI_SIZE")}
	case tasks == 1 && number("PMI_SIZE") <= 1: // it may be an interactive shell, in which MPI could start only once
	case set("PMIX_RANK"):
		return Launch{"a launcher with PMIx", true, number("PMIX_RANK"), tasks}
	case set("PMI_RANK"):
		return Launch{"a launcher with PMI", true, number("PMI_RANK"), number("PMI_SIZE")}
	case tasks > 1:
		return Launch{"srun", false, number("SLURM_PROCID"), tasks}
	}
	return Launch{}
}
