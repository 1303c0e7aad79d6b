package launch

import (
	"strings"
	"testing"
)

func TestDetect(t *testing.T) {
	const shell = "SLURM_STEP_NUM_TASKS=1 SLURM_PROCID=0 "
	for environment, want := range map[string]Launch{
		"":                                      {},
		"SLURM_NTASKS=8 SLURM_PROCID=0":         {}, // a batch script
		shell:                                   {},
		shell + "PMIX_RANK=0":                   {},
		shell + "PMI_RANK=0 PMI_SIZE=1":         {},
		"PMI_RANK=1 MERW_MPI_JOINED=1":          {},
		"SLURM_STEP_NUM_TASKS=4 SLURM_PROCID=3": {"srun", false, 3, 4},
		"SLURM_STEP_NUM_TASKS=4 PMIX_RANK=2":    {"PMIx", true, 2, 4},
		"SLURM_STEP_NUM_TASKS=4 PMI_RANK=2 PMI_SIZE=4":                         {"PMI", true, 2, 4},
		shell + "PMI_RANK=1 PMI_SIZE=2 MPI_LOCALNRANKS=2":                      {"Hydra", true, 1, 2},
		shell + "PMIX_RANK=1 OMPI_COMM_WORLD_RANK=1 OMPI_COMM_WORLD_SIZE=2":    {"Open MPI", true, 1, 2},
		"SLURM_STEP_NUM_TASKS=3 OMPI_COMM_WORLD_RANK=5 OMPI_COMM_WORLD_SIZE=6": {"Open MPI", true, 5, 6},
	} {
		got := Detect(func(name string) string {
			_, rest, _ := strings.Cut(" "+environment, " "+name+"=")
			value, _, _ := strings.Cut(rest, " ")
			return value
		})
		if want.Launcher != "" && strings.Contains(got.Launcher, want.Launcher) {
			got.Launcher = want.Launcher
		}
		if got != want {
			t.Errorf("%s: got %+v, want %+v", environment, got, want)
		}
	}
}
