#!/bin/sh
# usage: check-folders.sh FOLDER...
# Fails, naming them, if folders under these include each other, directly or through others.
set -eu
edges=$(grep -rE --include='*.[ch]' '^ *# *include +"[^"]+/' "$@" |
    sed -E 's|^([^:]*)/[^/:]*:[^"]*"([^"]*)/[^/"]*".*|\1 \2|' | sort -u)
if ! echo "$edges" | tsort >/dev/null; then
    echo "these folders include one another" >&2
    exit 1
fi
