#!/usr/bin/env bash
# Install the checkout that `ray up` sent:  install.sh head|worker [PACKAGE ...]
#
# ADSEL_PYTHON  the Python to build the environment with (default: python3)
# ADSEL_WHEELS  a folder of wheels on the node, to use in place of the package index
set -euo pipefail
role=$1
shift
node=~/adsel-node
bin=$node/venv/bin
cd "$node/source"

# Ray's rsync never deletes, so a module that left the checkout would stay here and be installed.
# Each install backdates the files. rsync then resets the date of those that still exist.
if [[ $role == head ]]; then mark=1000000000; else mark=1000000010; fi
find adsel -type f -newermt "@$((mark - 1))" ! -newermt "@$mark" -delete
find adsel -type d -empty -delete
find adsel -type f -exec touch --date="@$mark" {} +

origin=()
[[ -z ${ADSEL_WHEELS:-} ]] || origin=(--no-index --find-links "$ADSEL_WHEELS")

if [[ ! -x $bin/uv ]]; then
    python=${ADSEL_PYTHON:-python3}
    if ! "$python" -c 'import ensurepip, sys; sys.exit(sys.version_info < (3, 11))'; then
        echo "$HOSTNAME: $python is not Python 3.11 or newer with venv. Install that" \
            "(python3-venv on Debian and Ubuntu), or name another in ADSEL_PYTHON." >&2
        exit 2
    fi
    "$python" -m venv --clear "$node/venv"
    "$bin/python" -m pip install --quiet "${origin[@]}" "$(grep '^uv==' constraints.txt)"
fi

# uv is quick; pip also knows the mirror in pip.conf.
wanted=(--quiet "${origin[@]}" --constraint constraints.txt . "$@")
"$bin/uv" pip install --python "$bin/python" --reinstall-package adsel "${wanted[@]}" ||
    "$bin/python" -m pip install "${wanted[@]}"

# `ray down` runs a bare `ray stop` in a shell that has read ~/.bashrc.
mkdir -p "$node/bin"
ln -sf "$bin/ray" "$bin/adsel" "$node/bin"
line='export PATH=~/adsel-node/bin:$PATH'
grep -qsxF "$line" ~/.bashrc || printf '\n%s\n' "$line" >>~/.bashrc
