#!/bin/bash
# usage: record-0.1.0.sh PROGRAM FOLDER
# Fills FOLDER, which holds a release's run files and commands.txt, with what PROGRAM writes.
set -euf
program=$(realpath "$1")
folder=$(realpath "$2")
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1

# Results record this path, so it is a neutral one. Its last letter is Latin-1.
work=$'/tmp/release-caf\xe9'
mkdir "$work"
trap 'rm -rf "$work"' EXIT
cd "$work"
cp -r "$folder/." .
mkdir gauge printed

"$program" generate --lattice 2x2x2x4 --beta 5.7 --thermalise 20 --out rough
"$program" generate --lattice 2x2x2x4 --beta 1000 --thermalise 0 --spacing 1 --precision 32 --out smooth
for kind in nersc.64 nersc.32 ildg.64 ildg.32 milc.32 openqcd.64 ddalphaamg.64; do
    "$program" convert rough/conf.0000 "gauge/$kind" --format "${kind%.*}" --precision "${kind#*.}"
done

runs=(sources hdf5 scidac noise-fixed-by-run noise-fixed-in-file)
for run in "${runs[@]}"; do
    "$program" run "$run.yaml"
done

# The signal has to arrive within the second configuration.
until grep -qs '"status":"interrupted"' interrupted/summary.json && [ ! -e interrupted/ddalphaamg.64.h5 ]; do
    rm -rf interrupted
    "$program" run interrupted.yaml &
    until [ -e interrupted/milc.32.h5 ]; do :; done
    sleep 0.002
    kill -TERM $! || true
    wait $! || true
done

line=0
while read -ra words; do
    line=$((line + 1))
    "$program" "${words[@]}" >output
    if [ "${words[-1]}" = --json ]; then mv output "printed/$line.json"; fi
done <commands.txt
rm interrupted/report.html

cp -r gauge smooth printed interrupted "${runs[@]}" "$folder"
