//go:build mpi

#define _GNU_SOURCE
#include <sched.h>
#include <stdlib.h>
#include <unistd.h>

// Left to itself, Open MPI 4 binds each of one or two ranks to a single core, which would leave the
// rest of the machine idle. This gives such a rank the processors of its launcher. It runs before the
// Go runtime counts processors and starts threads. A placement that the user chose is kept.
__attribute__((constructor)) static void undo_default_binding(void) {
	static const char *const choices[] = {
		"OMPI_MCA_hwloc_base_binding_policy", "OMPI_MCA_rmaps_base_mapping_policy",
		"OMPI_MCA_hwloc_base_cpu_set", "OMPI_MCA_hwloc_base_cpu_list", "OMPI_MCA_orte_rankfile",
	};
	const char *size = getenv("OMPI_COMM_WORLD_SIZE");
	if (!size || atoi(size) > 2 || !getenv("OMPI_MCA_orte_bound_at_launch")) return;
	for (size_t i = 0; i < sizeof choices / sizeof *choices; i++)
		if (getenv(choices[i])) return;

	cpu_set_t processors;
	if (sched_getaffinity(getppid(), sizeof processors, &processors) == 0)
		sched_setaffinity(0, sizeof processors, &processors);
}
