#!/usr/bin/env bash
# Start MLflow's server on the head's loopback:  tracking.sh [DATABASE_URI]
set -euo pipefail
node=~/adsel-node
store=$node/mlflow
background=$(dirname "$0")/background.sh

export MLFLOW_BACKEND_STORE_URI=${1:-sqlite:///$store/mlflow.db}
export MLFLOW_DISABLE_TELEMETRY=true MLFLOW_MODEL_CATALOG_URI=
# The job runner starts half a dozen processes for features that a sweep never uses.
export MLFLOW_SERVER_ENABLE_JOB_EXECUTION=false

bash "$background" start "$store" "$node/venv/bin/python" -m mlflow server \
    --host 127.0.0.1 --port 5000 --workers 1 \
    --serve-artifacts --artifacts-destination "$store/artifacts"

# Its own log, and not the port, since another program may be what answers there.
until grep -q 'Uvicorn running on' "$store/log"; do
    if [[ -e $store/exit ]] || ((SECONDS > 600)); then
        tail --lines=20 "$store/log" >&2
        echo "MLflow's server did not start. Its log is $store/log on the head." >&2
        exit 1
    fi
    sleep 1
done
echo "MLflow is at 127.0.0.1:5000 on the head."
