#!/usr/bin/env bash
# The full benchmark on one node. From a checkout, after make build:
#
#     sbatch scripts/bench.slurm
#
# Add your site's --partition and --account, and --gres=gpu:1 for the cuda backend. A job that runs
# out of time keeps its records; submitting it again resumes on a node of the same kind.
#SBATCH --job-name=merw-bench
#SBATCH --nodes=1
#SBATCH --ntasks=1
#SBATCH --exclusive
#SBATCH --mem=0
#SBATCH --time=01:00:00
#SBATCH --signal=B:TERM@60
set -euo pipefail

exec bin/merw bench --preset full --threads "${SLURM_CPUS_ON_NODE}" "$@"
