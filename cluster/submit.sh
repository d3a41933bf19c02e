#!/usr/bin/env bash
# Start a sweep on the cluster:  submit.sh SPEC [--data FILE]... [--set KEY=VALUE]... [--cpus N]
exec "$(dirname "$0")/head.sh" submit "$@"
