#!/usr/bin/env bash
# The first process of a test host, in its new namespaces:  boot.sh node|laptop DISK WHEELS
set -euo pipefail
kind=$1 disk=$2 wheels=$3
name=$(basename "$disk")

hostname "$name"
ip link set lo up
mount -t tmpfs tmpfs /run
mount -t tmpfs tmpfs /dev/shm
mkdir /run/sshd /run/home /run/wheels
mount --bind "$disk/home" /run/home
mount --bind -o ro "$wheels" /run/wheels

# ssh finds the home folder in passwd. No name is ever looked up on the network.
printf '%s\n' 'ray:*:0:0::/run/home:/bin/bash' "$(grep ^sshd: /etc/passwd)" >/run/passwd
printf '%s\n' 'passwd: files' 'group: files' 'hosts: files' >/run/nsswitch.conf
echo "127.0.0.1 localhost $name" >/run/hosts
echo 'nameserver 127.0.0.1' >/run/resolv.conf
for file in passwd nsswitch.conf hosts resolv.conf; do
    [[ ! -e /etc/$file ]] || mount --bind "/run/$file" "/etc/$file"
done

if [[ $kind == laptop ]]; then
    echo ready
    sleep infinity &
    wait  # as the first process, it must collect every orphan
fi

# A node sees no other host's disk.
mkdir /run/tmp
mount --bind "$disk/tmp" /run/tmp
mount -t tmpfs tmpfs "$(dirname "$disk")"
mount --bind /run/tmp /tmp
ssh-keygen -q -t ed25519 -N '' -f /run/home/host_key <<<n >/dev/null || true
echo ready
exec /usr/sbin/sshd -D -f /dev/null -E /run/home/sshd.log -h /run/home/host_key \
    -o StrictModes=no -o PasswordAuthentication=no -o PidFile=none
