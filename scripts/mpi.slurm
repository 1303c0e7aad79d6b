#!/usr/bin/env bash
# One wide strip on a cluster. From a checkout on a shared file system, after make build:
#
#     sbatch scripts/mpi.slurm --width 42 --j critical
#
# Add your site's --partition and --account. One task for each socket keeps its memory local. Half an hour
# before the time is up, the job writes its checkpoint and stops. Submitting it again resumes, also with
# another --nodes. MPIRUN names the launcher of the library that merw was built with.
#SBATCH --job-name=merw-solve
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=2
#SBATCH --exclusive
#SBATCH --mem=0
#SBATCH --time=06:00:00
#SBATCH --signal=B:USR1@1800
set -euo pipefail

# Open MPI 4's mpirun would load OpenCL's drivers, of which some swallow the signal.
export HWLOC_COMPONENTS="${HWLOC_COMPONENTS:--opencl}"

exec "${MPIRUN:-mpirun}" --map-by socket --bind-to socket \
	bin/merw solve --backend mpi --checkpoint merw.ckpt --checkpoint-interval 2h --json "$@"
