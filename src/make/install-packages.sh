#!/bin/sh
# usage: install-packages.sh PACKAGE...
# Installs those of the Debian packages that are not there yet.
set -eu

if ! command -v apt-get >/dev/null; then
    echo "make deps needs apt-get; docs/install.md says what to install on other systems" >&2
    exit 1
fi

missing=
for package in "$@"; do
    dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' ||
        missing="$missing $package"
done
[ -n "$missing" ] || exit 0

as_root=
if [ "$(id -u)" -ne 0 ]; then
    as_root=sudo
    if ! command -v sudo >/dev/null; then
        echo "there is no sudo here; as root, run: apt-get install$missing" >&2
        exit 1
    fi
fi

# What apt-get says is shown only if it fails.
apt_get() {
    said=$($as_root env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=120 "$@" \
        2>&1 </dev/null) && return
    printf '%s\n' "$said" >&2
    return 1
}

echo "installing:$missing"
apt_get update || echo "apt-get update failed; trying the package lists at hand" >&2
# shellcheck disable=SC2086 # one word for each package
apt_get install -y --no-install-recommends $missing
