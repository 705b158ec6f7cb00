#!/usr/bin/env bash
# usage: demo.sh PROGRAM
# Generates the demo's ensemble, runs configs/demo.yaml on it and reports. A second call resumes.
set -euo pipefail

program=$1
ensemble=configs/demo-ensemble
count=80

# Prints a dot for each line of routine progress, and leaves out the solver's plan. Warnings, errors
# and results pass as they are.
show_progress() {
    local line end_of_dots=
    while IFS= read -r line; do
        case $line in
        'thermalising: '* | *'  plaquette '* | '['*': converged in '*)
            printf .
            end_of_dots=$'\n'
            ;;
        'ranks: '* | 'plan: '* | 'memory: '*) ;;
        *)
            printf '%s%s\n' "$end_of_dots" "$line"
            end_of_dots=
            ;;
        esac
    done
    printf %s "$end_of_dots"
}

step() {
    echo "\$ $program $*"
    "$program" "$@" 2>&1 | show_progress
}

# Up to 0.2.0 the demo ran on the tiny ensemble. Those results move to where tiny.yaml resumes them
# or, if that folder exists, beside it.
move_tiny_results() {
    grep -qs '["/]ensemble/conf\.' configs/out/summary.json configs/out/*.h5 || return 0
    local folder=configs/out-tiny number=1
    while [ -e "$folder" ]; do
        number=$((number + 1))
        folder=configs/out-tiny-$number
    done
    mv -T configs/out "$folder"
    echo "moved the earlier results in configs/out to $folder"
}

move_tiny_results
# The files are written in order. A chain that was cut short is made again from its seed.
[ -e "$(printf '%s/conf.%04d' "$ensemble" $((count - 1)))" ] ||
    step generate --lattice 6x6x6x32 --beta 5.6 --count "$count" --thermalise 100 --spacing 10 \
        --precision 32 --out "$ensemble" --force
step run configs/demo.yaml
step report configs/out
