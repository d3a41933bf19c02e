# A Ray cluster on your own machines. Fill in the addresses and credentials, and then, from this
# folder: ray up ray_config.yaml. docs/cluster.md has the whole path.
cluster_name: adsel

provider:
  type: local
  head_ip: HEAD_IP            # as the workers reach it
  worker_ips: [WORKER_IP]     # as the head reaches them
  # external_head_ip: ...     # if you reach the head at another address

auth:
  ssh_user: SSH_USER
  ssh_private_key: ~/.ssh/adsel   # Ray copies it to the head, so use a key made for this cluster

# Nothing below needs a change.
auth_mode: token

# Named one by one, because Ray hashes every file under a mount, excluded or not.
file_mounts:
  ~/adsel-node/source/adsel: adsel
  ~/adsel-node/source/cluster: cluster
  ~/adsel-node/source/constraints.txt: constraints.txt
  ~/adsel-node/source/pyproject.toml: pyproject.toml
  ~/adsel-node/source/README.md: README.md
  ~/adsel-node/source/LICENSE: LICENSE
rsync_exclude: [.git, .venv, __pycache__, adsel-out]

head_setup_commands:
  - bash ~/adsel-node/source/cluster/node/install.sh head
worker_setup_commands:
  - bash ~/adsel-node/source/cluster/node/install.sh worker

head_start_ray_commands:
  - source ~/adsel-node/source/cluster/node/before_ray.sh &&
    ray start --head --port=6379 --node-ip-address=$NODE_IP --dashboard-host=127.0.0.1
    --disable-usage-stats --autoscaling-config=~/ray_bootstrap_config.yaml
  - bash ~/adsel-node/source/cluster/node/tracking.sh
worker_start_ray_commands:
  - source ~/adsel-node/source/cluster/node/before_ray.sh &&
    ray start --address=$RAY_HEAD_IP:6379 --node-ip-address=$NODE_IP
  - bash ~/adsel-node/source/cluster/node/after_ray.sh
