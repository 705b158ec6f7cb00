#!/bin/sh
# usage: seeds_growth.sh PROGRAM DIR
set -eu
program=$(realpath "$1")
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
"$program" generate --lattice 2x2x2x2 --beta 6 --thermalise 1 --out "$work" >/dev/null
cat >"$work/run.yaml" <<END
gauge: {files: conf.0000}
action: {masses: [4, 3], twisted_masses: [0.1, 0]}
source: [{type: smeared, steps: 1, links: {type: hyp}}, {type: point}, {type: z2, position: random, count: 2}]
measure: {unequal_masses: true, sinks: [{steps: 2}], three_point: [{separation: 1, spectator: 1, forward: 0}]}
output: {propagators: scidac}
END
"$program" run "$work/run.yaml" >/dev/null
cp "$work/out/summary.json" "$work/out/conf.0000.s0.m0.lime" "$2"
