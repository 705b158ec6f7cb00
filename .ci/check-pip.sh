#!/usr/bin/env bash
# Installs the Python package in each way that pip offers, into fresh environments, and uses it
# outside the checkout. The builds are unoptimised, to compile quickly.
set -euo pipefail
sources=$(realpath "$(dirname "$0")/..")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
export CFLAGS=-O0 PIP_DISABLE_PIP_VERSION_CHECK=1

install_and_use() {
    rm -rf env out
    python3 -m venv env
    env/bin/pip install -q --no-compile "$1"
    env/bin/python - "$sources/configs/ensemble/conf.0000" <<'END'
import sys
import quarkshift as qs

qs.run({"gauge": {"files": sys.argv[1]}, "action": {"masses": 2}})
assert (qs.load("out").correlator("pion").real > 0).all()
assert abs(qs.shifted_solve([[1]], [6], [2]).solutions[0, 0] - 2) < 1e-9
END
    env/bin/quarkshift report out >/dev/null
}

python3 -m venv tools
tools/bin/pip install -q build
tools/bin/python -m build --sdist --outdir . "$sources" >/dev/null

echo "-- a missing library is named once"
printf '%s\n' '#!/bin/sh' 'case "$*" in *fftw3*) exit 1 ;; esac' 'exec pkg-config "$@"' >no-fftw
chmod +x no-fftw
PKG_CONFIG=$work/no-fftw tools/bin/pip install quarkshift-*.tar.gz >said 2>&1 || true
if [ "$(grep -c libfftw3-dev said)" != 1 ] || grep -q Traceback said; then
    cat said
    exit 1
fi

echo "-- a wheel, which pip builds from the sdist"
MPI=0 tools/bin/pip wheel -q --no-deps --no-cache-dir quarkshift-*.tar.gz
install_and_use quarkshift-*.whl

if [ -e "$sources/.git" ]; then
    echo "-- a git URL"
    git clone -q "file://$sources" clone # pip needs a repository, which a work tree may not be
    install_and_use "git+file://$work/clone"
fi
