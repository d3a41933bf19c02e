#!/usr/bin/env bash
# Work with the sweeps on a cluster's head. --help lists the commands.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
python=$checkout/.venv/bin/python
[[ -x $python ]] || python=python3
PYTHONPATH=$checkout${PYTHONPATH:+:$PYTHONPATH} exec "$python" -P -m cluster.commands "$@"
