#!/bin/sh
# usage: run-test.sh NAME.result COMMAND...
# Runs a test program, keeps its output in NAME.log and writes "passed failed" to NAME.result.
# A program that uses neither Check nor pytest counts as one test. A bad end always counts a failure.
set -u
result=$1
name=${result%.result}
shift

start=$(date +%s)
timeout --foreground -k 10 "${TEST_SECONDS:-900}" "$@" >"$name.log" 2>&1 </dev/null
status=$?

awk -v status=$status '
    /%: Checks: [0-9]+, Failures: [0-9]+, Errors: [0-9]+/ { checks += $3; failed += $5 + $7; seen = 1 }
    /^[0-9]+ (passed|failed|errors?)[ ,].*in [0-9.]+s/ {
        for (i = 1; i < NF; i++) {
            if ($(i + 1) ~ /^(passed|failed|error)/) checks += $i
            if ($(i + 1) ~ /^(failed|error)/) failed += $i
        }
        seen = 1
    }
    END {
        passed = seen ? checks - failed : status == 0
        print passed, (failed ? failed : status != 0)
    }' "$name.log" >"$result" || exit

read -r passed failed <"$result"
if [ "$failed" -eq 0 ]; then
    echo "ok      $name ($passed in $(($(date +%s) - start)) s)"
else
    printf '%s\n' "FAILED  $name (exit status $status; all output is in $name.log)" \
        "$(tail -n 60 "$name.log")"
fi
