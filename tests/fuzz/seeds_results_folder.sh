#!/bin/sh
# usage: seeds_results_folder.sh PROGRAM DIR
set -eu
program=$(realpath "$1")
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
"$program" generate --lattice 2x2x2x2 --beta 6 --count 1 --thermalise 1 --out "$work/a" >/dev/null 2>&1
echo damaged >"$work/a/conf.0001"
printf 'gauge: {files: a/conf.*}\naction: {masses: 3}\n' >"$work/run.yaml"
"$program" run "$work/run.yaml" >/dev/null 2>&1 || [ $? = 1 ]
cp "$work/out/summary.json" "$2/summary"
{
    printf '{"configurations":[{"file":"/a/c.1","status":"pending"},{"file":"/b/c.2","result":"c.h5"}]}\0'
    echo '{"locks":false,"part":""}'
    echo '{"place":"/a/c.1","time":2,"entry":{"file":"/a/c.1","status":"duplicate"}}'
    echo '{"place":"/b/c.2","time":3,"result_stamp":"1 2 3","entry":{"result":"c.h5"}}'
    echo '{"place":"/b//r2/c.3","time":4,"running":true,"entry":{"file":"/c/c.3","status":"pending"}}'
} >"$2/journal"
