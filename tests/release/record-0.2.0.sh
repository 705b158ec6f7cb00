#!/bin/bash
# usage: record-0.2.0.sh PROGRAM FOLDER
# Fills FOLDER, which holds the run files and commands.txt, with what PROGRAM writes. It needs strace.
set -eu
program=$(realpath "$1")
folder=$(realpath "$2")
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1

# Results record this path, so it is a neutral one.
work=/tmp/release
mkdir "$work"
trap 'rm -rf "$work"' EXIT
cd "$work"
cp "$folder"/*.yaml "$folder/commands.txt" .
mkdir gauge printed staged named

"$program" generate --lattice 2x2x2x4 --beta 5.7 --thermalise 20 --count 4 --seed 2 --out chain
for kind in nersc.64 nersc.32 ildg.64 ildg.32 milc.32 openqcd.64 ddalphaamg.64; do
    "$program" convert chain/conf.0000 "gauge/$kind" --format "${kind%.*}" --precision "${kind#*.}"
done

"$program" run grown.yaml --set 'action.kappas=[0.12, 0.11]' --set measure=null \
    --set 'source={type: point, position: [1, 0, 1, 2]}'
"$program" run close-masses.yaml --set action.masses=null --set action.kappas=0.12
for run in grown close-masses twisted scidac; do
    "$program" run "$run.yaml"
done
"$program" run failed.yaml || [ $? = 1 ]

# Two streams come to the same paths in turn.
cp chain/conf.000[01] staged
"$program" run streams.yaml --set gauge.stream=null
"$program" run displaced.yaml
cp chain/conf.0002 staged/conf.0000
cp chain/conf.0003 staged/conf.0001
"$program" run streams.yaml
"$program" run displaced.yaml

for i in 0 1 2 3; do
    cp "chain/conf.000$i" "named/conf.$((100 + 10 * i)).job$((77123 + 317 * i))"
done
"$program" run job-numbers.yaml

# Kills the run before ever later renamings, until the test that follows the name holds.
kill_until() {
    local name=$1 renaming=0
    shift
    mkdir -p "$name"
    cp -a "$name" before
    until "$@"; do
        rm -rf "$name"
        cp -a before "$name"
        renaming=$((renaming + 1))
        [ $renaming -lt 30 ]
        strace -o /dev/null -e "inject=rename:signal=KILL:when=$renaming" \
            "$program" run "$name.yaml" || true
    done
    rm -rf before
}

# One result is whole, and the summary does not know of it yet.
kill_until killed test -e killed/conf.0000.h5
for name in growing-early growing-late; do
    "$program" run $name.yaml --set action.masses=0.3
done
kill_until growing-early test -e growing-early/.conf.0000.growing/conf.0000.h5
kill_until growing-late test ! -e growing-late/conf.0000.m0.lime

line=0
while read -ra words; do
    line=$((line + 1))
    "$program" "${words[@]}" >output
    if [ "${words[-1]}" = --json ]; then mv output "printed/$line.json"; fi
done <commands.txt
rm grown/report.html

cp -r chain gauge staged named printed "$folder"
for run in *.yaml; do
    cp -r "${run%.yaml}" "$folder"
done
