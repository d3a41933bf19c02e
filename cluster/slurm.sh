#!/usr/bin/env bash
# One sweep on several SLURM nodes. It has never been launched.
#
#   sbatch --nodes N --cpus-per-task C cluster/slurm.sh SPEC [OPTION ...]
#
# Submit it with adsel's environment active, from a folder that every node sees.
#SBATCH --job-name=adsel --ntasks-per-node=1 --exclusive
set -euo pipefail
head=$(hostname)  # SLURM runs this script on the job's first node
address=$head:6379

# With this file in its HOME, and these settings, a head calls nobody outside the cluster.
home=$(mktemp -d)
printf 'provider:\n  type: local\n' >"$home/ray_bootstrap_config.yaml"
export RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL=http://127.0.0.1:9/
RAY_AUTH_TOKEN=$(python -c 'import secrets; print(secrets.token_hex(32))')
export RAY_AUTH_TOKEN RAY_AUTH_MODE=token  # Ray before 2.52 has no tokens
node=(--block --num-cpus="$SLURM_CPUS_PER_TASK" --resources='{"TPU": 0}')

HOME=$home ray start --head --port=6379 --include-dashboard=false "${node[@]}" &
until ray health-check --address="$address" 2>/dev/null; do
    kill -0 $!  # or the head has failed
    sleep 1
done
if ((SLURM_JOB_NUM_NODES > 1)); then
    others=$((SLURM_JOB_NUM_NODES - 1))
    srun --nodes=$others --ntasks=$others --cpus-per-task="$SLURM_CPUS_PER_TASK" --exclude="$head" \
        ray start --address="$address" "${node[@]}" &
fi

# It takes up the other nodes as they join. When it ends, SLURM ends the rest.
exec adsel sweep "$@" --address "$address"
