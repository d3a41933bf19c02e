#!/usr/bin/env bash
# One sweep on several SLURM nodes.
#
#   sbatch --nodes N --cpus-per-task C cluster/slurm.sh SPEC [OPTION ...]
#
# Submit it with adsel's environment active, from a folder that every node sees. The job fails
# unless every node joins Ray within ADSEL_JOIN_SECONDS, which is 300 by default.
#SBATCH --job-name=adsel --ntasks-per-node=1 --exclusive
set -euo pipefail
cpus=${SLURM_CPUS_PER_TASK:?"is not set: give sbatch --cpus-per-task"}
nodes=$SLURM_JOB_NUM_NODES

# This script runs on the job's first node. SLURM's name for it need not be its host name.
head=$SLURMD_NODENAME
address=$(scontrol show node "$head" | sed -n 's/.*NodeAddr=\([^ ]*\).*/\1/p'):6379

scratch=$(mktemp -d)
ray_log=$scratch/ray.log

clean_up() {
    kill $(jobs -p) 2>/dev/null || true  # each is an srun, which ends its step's processes
    wait 2>/dev/null
    rm -rf "$scratch"
}
trap clean_up EXIT

fail() {
    echo "adsel: $1 Ray and srun printed:" >&2
    tail -n 30 "$ray_log" >&2
    exit 2
}

# With this file in its HOME, and these settings, a head calls nobody outside the cluster.
printf 'provider:\n  type: local\n' >"$scratch/ray_bootstrap_config.yaml"
export RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL=http://127.0.0.1:9/
# The head's workers still need the packages and caches in the real HOME.
PYTHONUSERBASE=$(python -c 'import site; print(site.getuserbase())')
export PYTHONUSERBASE XDG_CACHE_HOME=${XDG_CACHE_HOME:-$HOME/.cache}
RAY_AUTH_TOKEN=$(python -c 'import secrets; print(secrets.token_hex(32))')
export RAY_AUTH_TOKEN RAY_AUTH_MODE=token  # Ray before 2.52 has no tokens
node_options=(--block --num-cpus="$cpus" --resources='{"TPU": 0}')

# The head is a job step too. Without cgroups, SLURM would lose track of a child of this shell.
srun --nodes=1 --ntasks=1 --cpus-per-task="$cpus" --nodelist="$head" env HOME="$scratch" \
    ray start --head --port=6379 --include-dashboard=false "${node_options[@]}" >>"$ray_log" 2>&1 &
until ray health-check --address="$address" >/dev/null 2>&1; do
    kill -0 $! 2>/dev/null || fail "Ray did not start on $head."
    sleep 1
done

if ((nodes > 1)); then
    srun --nodes=$((nodes - 1)) --ntasks=$((nodes - 1)) --cpus-per-task="$cpus" --exclude="$head" \
        --label ray start --address="$address" "${node_options[@]}" >>"$ray_log" 2>&1 &
fi

# Count the nodes until all have joined, the last command above has ended, or the time is up.
joined=$(python - "$address" "$nodes" $! "${ADSEL_JOIN_SECONDS:-300}" 2>>"$ray_log" <<'PYTHON'
import sys
import time

import psutil
import ray

address, (nodes, starter, seconds) = sys.argv[1], map(int, sys.argv[2:])
ray.init(address, log_to_driver=False, logging_level="ERROR")
deadline = time.monotonic() + seconds
while (joined := sum(node["Alive"] for node in ray.nodes())) < nodes:
    if time.monotonic() > deadline or not psutil.pid_exists(starter):
        break
    time.sleep(0.5)
print(joined)
PYTHON
) || fail "cannot reach Ray at $address."
((joined == nodes)) || fail "only $joined of the job's $nodes nodes joined Ray, so the sweep was not begun."
echo "Ray is up on $SLURM_JOB_NODELIST." >&2

# At the time limit, and on scancel, SLURM sends SIGTERM to every process. This shell must outlast
# the sweep, which saves its finished runs. The shell's own notes on killed steps are dropped.
trap : TERM
{ adsel sweep "$@" --address "$address" 2>&3; } 3>&2 2>/dev/null
