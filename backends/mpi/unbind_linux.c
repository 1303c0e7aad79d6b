//go:build mpi

#define _GNU_SOURCE
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// Left to itself, Open MPI binds each of a few ranks to a single core, which would leave the rest of the
// host idle. This gives such a rank the processors of its launcher, before the Go runtime counts them and
// starts threads. A placement that the user chose is kept.

// These are set where the binding stays only because the user may have chosen it.
extern int merw_bound_processors, merw_launcher_processors;

#define COUNT(list) (sizeof list / sizeof *list)

static int number(const char *variable) { return getenv(variable) ? atoi(getenv(variable)) : 0; }

// Version 4 passes its flags on as the first of these. Version 5 reads all of them.
static int chosen_in_environment(void) {
	static const char *const variables[] = {
		"OMPI_MCA_hwloc_base_binding_policy", "OMPI_MCA_rmaps_base_mapping_policy",
		"OMPI_MCA_hwloc_base_cpu_set", "OMPI_MCA_hwloc_base_cpu_list", "OMPI_MCA_orte_rankfile",
		"PRTE_MCA_hwloc_default_binding_policy", "PRTE_MCA_rmaps_default_mapping_policy", "PRTE_MCA_hwloc_default_cpu_list",
	};
	for (size_t i = 0; i < COUNT(variables); i++)
		if (getenv(variables[i])) return 1;
	return 0;
}

enum choice { NONE, MADE, UNKNOWN };

// Version 5 passes on no flag. Its command line can be read only on its own host, where it is the parent.
static enum choice choice_on_command_line(void) {
	static const char *const parts[] = {
		"-bind-to", "-map-by", "-cpu-set", "-cpu-list", "-cpus-per-", "-rankfile", "-npersocket", "-bycore", "-bysocket",
		"binding_policy", "mapping_policy",
	};
	char path[64], *word = NULL;
	size_t room = 0;
	snprintf(path, sizeof path, "/proc/%d/cmdline", (int)getppid());
	FILE *words = fopen(path, "re");
	if (!words) return UNKNOWN;
	enum choice choice = getdelim(&word, &room, 0, words) > 0 && strstr(word, "prterun") ? NONE : UNKNOWN;
	while (choice == NONE && getdelim(&word, &room, 0, words) > 0)
		for (size_t i = 0; i < COUNT(parts); i++)
			if (strstr(word, parts[i])) choice = MADE;
	free(word);
	fclose(words);
	return choice;
}

__attribute__((constructor)) static void undo_default_binding(void) {
	const int version_5 = getenv("PRTE_LAUNCHED") != NULL;
	cpu_set_t own, launcher;
	if (!getenv("OMPI_COMM_WORLD_SIZE") || !(version_5 || getenv("OMPI_MCA_orte_bound_at_launch")) || chosen_in_environment() ||
	    sched_getaffinity(0, sizeof own, &own) != 0 || sched_getaffinity(getppid(), sizeof launcher, &launcher) != 0)
		return;
	const int leaves_idle = number("OMPI_COMM_WORLD_LOCAL_SIZE") * CPU_COUNT(&own) < CPU_COUNT(&launcher);
	const enum choice choice = version_5 ? choice_on_command_line() : NONE;
	// Even if two ranks fill the host, rank 0 needs all of it for what it runs alone.
	if (choice == NONE && (leaves_idle || number("OMPI_COMM_WORLD_SIZE") <= 2)) {
		sched_setaffinity(0, sizeof launcher, &launcher);
	} else if (choice == UNKNOWN && leaves_idle && number("OMPI_COMM_WORLD_LOCAL_RANK") == 0) {
		merw_bound_processors = CPU_COUNT(&own);
		merw_launcher_processors = CPU_COUNT(&launcher);
	}
}
