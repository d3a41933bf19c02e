# A Ray cluster on AWS: one on-demand head, and spot workers that come and go with the sweeps.
# Checked against Ray's schema, but never launched. Fill in the capitals, and then, from the top of
# the checkout: ray up cluster/aws.yaml.
cluster_name: adsel-aws
max_workers: 8
idle_timeout_minutes: 5

provider:
  type: aws
  region: us-west-2
  cache_stopped_nodes: true   # `ray down` stops the head, and MLflow's store stays on its disk

auth:
  ssh_user: ubuntu
  ssh_private_key: ~/.ssh/adsel.pem   # of the key pair KEY_NAME

head_node_type: head
available_node_types:
  head:
    resources: {CPU: 2}   # of four: the driver, Ray and MLflow need the others
    node_config: &machine
      InstanceType: m7i.xlarge
      ImageId: AMI_ID     # Ubuntu 24.04 for x86-64, in your region
      KeyName: KEY_NAME
      BlockDeviceMappings:
        - {DeviceName: /dev/sda1, Ebs: {VolumeSize: 50, VolumeType: gp3}}
  spot:
    min_workers: 0
    max_workers: 8
    resources: {CPU: 8}
    node_config:
      <<: *machine
      InstanceType: c7i.2xlarge
      InstanceMarketOptions: {MarketType: spot}

# A new machine is still setting up its package sources when SSH first answers.
setup_commands:
  - cloud-init status --wait; sudo apt-get update &&
    sudo apt-get -o DPkg::Lock::Timeout=300 install --yes python3-venv

# The rest is as in ray_config.yaml, but for boto3, with which the head starts workers.
auth_mode: token

file_mounts:
  ~/adsel-node/source/adsel: adsel
  ~/adsel-node/source/cluster: cluster
  ~/adsel-node/source/constraints.txt: constraints.txt
  ~/adsel-node/source/pyproject.toml: pyproject.toml
  ~/adsel-node/source/README.md: README.md
  ~/adsel-node/source/LICENSE: LICENSE
rsync_exclude: [.git, .venv, __pycache__, adsel-out]

head_setup_commands:
  - bash ~/adsel-node/source/cluster/node/install.sh head boto3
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
