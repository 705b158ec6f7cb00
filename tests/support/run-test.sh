#!/bin/sh
# usage: run-test.sh NAME.result COMMAND...
# Runs a test program, keeps its output in NAME.log and writes "passed failed skipped" to NAME.result.
# A program that uses neither Check nor pytest counts as one test. A bad end counts as a failure, and
# so does a program that neither runs nor skips any test.
set -u
result=$1
name=${result%.result}
shift

start=$(date +%s)
timeout --foreground -k 10 "${TEST_SECONDS:-900}" "$@" >"$name.log" 2>&1 </dev/null
status=$?

awk -v status=$status '
    /%: Checks: [0-9]+, Failures: [0-9]+, Errors: [0-9]+/ { checks += $3; failed += $5 + $7; seen = 1 }
    /^skipped [0-9]+: / { skipped += $2 }
    /^[0-9]+ (passed|failed|skipped|errors?)[ ,].*in [0-9.]+s/ {
        for (i = 1; i < NF; i++) {
            if ($(i + 1) ~ /^(passed|failed|error)/) checks += $i
            if ($(i + 1) ~ /^(failed|error)/) failed += $i
            if ($(i + 1) ~ /^skipped/) skipped += $i
        }
        seen = 1
    }
    END {
        passed = seen ? checks - failed : status == 0
        print passed, (failed ? failed : status != 0 || passed + skipped == 0), skipped + 0
    }' "$name.log" >"$result" || exit

read -r passed failed skipped <"$result"
if [ "$failed" -eq 0 ]; then
    echo "ok      $name ($passed in $(($(date +%s) - start)) s)"
    [ "$skipped" -eq 0 ] || grep -i '^skipped ' "$name.log" | sed 's/^/        /'
else
    printf '%s\n' "FAILED  $name (exit status $status; all output is in $name.log)" \
        "$(tail -n 60 "$name.log")"
fi
