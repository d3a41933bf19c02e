#!/usr/bin/env bash
# Run on a worker after `ray start`, so that the rest of its Ray ends when its raylet does.
#
# `ray down` stops only the head. A minute later a worker's raylet gives up on it, but the log
# monitor would wait for ever. All of them are in the session of the login that started Ray.
set -euo pipefail
raylet=$(pgrep --newest --exact --euid "$UID" raylet)
read -r session < <(ps --format sid= --pid "$raylet")

trap '' HUP
setsid --fork bash -c "tail --pid=$raylet --follow /dev/null && pkill -KILL --session $session" \
    </dev/null >/dev/null 2>&1
