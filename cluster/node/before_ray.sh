# Sourced before `ray start`: it ends the node's earlier Ray, and sets NODE_IP and Ray's settings.

export PATH=~/adsel-node/bin:$PATH
# Ray's newer autoscaler never starts a worker of the `local` provider.
export RAY_enable_autoscaler_v2=0
# A head reports once even with usage statistics off. Nothing listens at this port.
export RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL=http://127.0.0.1:9/

# Left alone, Ray takes the address that leads to the internet. The autoscaler knows a node by the
# one in the config, and restarts any node that reports another.
read -r _ _ NODE_IP _ <<<"$SSH_CONNECTION"
if [[ -z ${RAY_HEAD_IP:-} ]]; then
    NODE_IP=$(~/adsel-node/venv/bin/python -c '
import json, socket, sys
print(socket.gethostbyname(json.load(sys.stdin)["provider"].get("head_ip", sys.argv[1])))
' "$NODE_IP" <~/ray_bootstrap_config.yaml) || return
fi

ulimit -n "$(ulimit -Hn)"  # the head holds connections to every process of the cluster
ray stop
