#!/usr/bin/env bash
# A command on the head that outlives its SSH session, and ends at the latest when Ray does.
#
#   background.sh start  FOLDER COMMAND [ARG ...]
#   background.sh follow FOLDER    print its log until it ends, and exit as it did
#   background.sh stop   FOLDER    as Ctrl-C would
#   background.sh idle   FOLDER    fail if it is running
set -euo pipefail
action=$1 folder=$2
shift 2
name=$(basename "$folder")

refuse() {
    echo "$*" >&2
    exit 2
}

# The lock, unlike a process id, cannot pass to another process after a crash.
running() { [[ -e $folder/lock ]] && ! flock --shared --nonblock "$folder/lock" true; }

case $action in
start)
    ray=$(pgrep --oldest --exact --euid "$UID" gcs_server) ||
        refuse "Ray is not running on the head. Start it with \`ray up\`."
    mkdir -p "$folder"
    exec 9>>"$folder/lock"
    flock --wait 10 9 || refuse "$name is already running on the head."
    rm -f "$folder/exit" "$folder/pid"
    trap '' HUP
    setsid --fork bash "$0" watch "$folder" "$ray" "$@" </dev/null >"$folder/log" 2>&1
    ;;
watch)
    ray=$1
    shift
    trap 'kill -KILL 0' EXIT  # the process group that setsid made, and nothing else
    { tail --pid="$ray" --follow /dev/null && kill -KILL 0; } &
    "$@" &
    echo $! >"$folder/pid"
    status=0
    wait $! || status=$?
    echo $status >"$folder/exit"
    ;;
follow)
    [[ -e $folder/log ]] || refuse "$name was never submitted to this head."
    flock --shared "$folder/lock" true &
    tail --pid=$! --lines=+1 --follow "$folder/log"
    [[ -e $folder/exit ]] || refuse "$name ended with Ray or the head. Submit it again to resume."
    exit "$(<"$folder/exit")"
    ;;
stop)
    running || refuse "$name is not running on the head."
    kill -INT "$(<"$folder/pid")"
    flock --shared --wait 60 "$folder/lock" true || refuse "$name has not stopped yet."
    ;;
idle)
    ! running || refuse "$name is still running on the head. Follow it to its end, or stop it."
    ;;
*) refuse "$action is not start, follow, stop or idle." ;;
esac
