#!/usr/bin/env bash
# One wide strip on a cluster. From a checkout on a shared file system, after make build:
#
#     sbatch scripts/mpi.slurm --width 36 --j critical
#
# Add your site's --partition and --account. The number of tasks must be a power of two; one for each
# socket keeps its memory local. Half an hour before the time is up, the job writes its checkpoint and
# stops. Submitting it again resumes, also with another --nodes.
#SBATCH --job-name=merw-solve
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=2
#SBATCH --exclusive
#SBATCH --mem=0
#SBATCH --time=06:00:00
#SBATCH --signal=B:USR1@1800
set -euo pipefail

exec mpirun --map-by socket --bind-to socket \
	bin/merw solve --backend mpi --checkpoint merw.ckpt --checkpoint-interval 2h --json "$@"
