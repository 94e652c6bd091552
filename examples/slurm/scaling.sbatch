#!/bin/bash
#SBATCH --job-name=remo-scaling
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=16
#SBATCH --exclusive
#SBATCH --mem=0
#SBATCH --time=02:00:00
#
# Strong and weak scaling over 1, 2, 4, ... ranks, up to the whole allocation. Submit it from the top of a built
# Remo tree on a file system that every node sees. Arguments go to remo-perf:
#
#   sbatch --nodes=8 examples/slurm/scaling.sbatch --rates 100k,1M
#
# REMO_PERF names another remo-perf, and SCALE another size. Weak scaling multiplies the stream by the number of
# ranks, and the first node checks the answers: it needs about 25 bytes per event of the longest stream.
set -euo pipefail

tasks=${SLURM_NTASKS:?submit this script with sbatch}
ranks=1
for ((count = 2; count < tasks; count *= 2)); do ranks+=,$count; done
ranks+=,$tasks

exec "${REMO_PERF:-build/bin/remo-perf}" \
    --launcher 'srun --mpi=pmix --nodes=1-'"$SLURM_JOB_NUM_NODES"' --ntasks={ranks} --cpu-bind=cores' \
    --ranks "$ranks" --scales "${SCALE:-19}" --weak \
    --algorithms none,bfs,cc --workloads rmat \
    --work . --output "remo-scaling-$SLURM_JOB_ID" "$@"
