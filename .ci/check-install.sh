#!/usr/bin/env bash
# usage: check-install.sh SOURCES [MAKE SETTING...]
# Installs from a copy of the sources, as a packager would, and uses the result as a user would.
set -euo pipefail
sources=$(realpath "$1")
shift
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
prefix=$work/prefix
cd "$work"

# Fails, showing the lines, if there are any on standard input.
expect_none() {
    if grep .; then
        echo "check-install: $1" >&2
        exit 1
    fi
}

make -s -C "$sources" deps install PREFIX="$prefix" DESTDIR="$work/staged" "$@"
mv "$work/staged$prefix" "$prefix"
export PATH=$prefix/bin:$PATH PKG_CONFIG_PATH=$prefix/lib/pkgconfig LD_LIBRARY_PATH=$prefix/lib

echo "-- names"
[ "$(quarkshift --version)" = "quarkshift $(pkg-config --modversion quarkshift)" ]
diff <(grep -o '^QS_API [^(]*' "$prefix/include/quarkshift.h" | grep -o 'qs_[a-z0-9_]*$' | sort) \
    <(nm -D --defined-only "$prefix/lib/libquarkshift.so" | awk '{ print $3 }' | sort)
nm -g --defined-only "$prefix/lib/libquarkshift.a" | awk 'NF == 3 && $3 !~ /^(qs_|\.|__)/' |
    expect_none "the static library defines names that do not start with qs_"
if [[ " $* " = *" MPI=0 "* ]]; then
    ldd "$prefix/bin/quarkshift" | awk '/libmpi/' | expect_none "MPI=0 links MPI"
fi

echo "-- the man page has every option of every command"
sed -e 's/\\-/-/g' -e 's/\\f[BR]//g' "$prefix/share/man/man1/quarkshift.1" >manual
for command in $(quarkshift --help | awk '/^  [a-z]/ { print $1 }'); do
    sed -n "/^\.SS $command\$/,/^\.S[SH] /p" manual >section
    quarkshift "$command" --help | grep -oE -e '--[a-z][a-z-]*' | sort -u | while read -r option; do
        grep -qwF -e "$option" section || echo "$command $option"
    done
done | expect_none "these options are not in the man page"

echo "-- the manual's links"
find "$prefix/share/doc/quarkshift" -name '*.md' | while read -r page; do
    { grep -oE '\]\([^):#]+[)#]' "$page" || true; } | while read -r link; do
        [ -e "$(dirname "$page")/${link:2:-1}" ] || echo "$page: ${link:2:-1}"
    done
done | expect_none "these links lead nowhere once installed"

echo "-- the manual's anchors"
find "$prefix/share/doc/quarkshift" -name '*.md' | while read -r page; do
    { grep -oE '\]\([^):#]*#[^)]+' "$page" || true; } | while IFS='#' read -r file anchor; do
        file=${file:2}
        sed -n 's/^#\+ //p' "$(dirname "$page")/${file:-$(basename "$page")}" |
            tr -cd '[:alnum:] _\n-' | tr '[:upper:] ' '[:lower:]-' >headings
        grep -qxF -e "$anchor" headings || echo "$page: $file#$anchor"
    done
done | expect_none "these links name no heading"

echo "-- a sweep"
quarkshift generate --lattice 4x4x4x8 --beta 6.0 --count 2 --thermalise 10 --spacing 2 --out ensemble
printf '%s\n' 'gauge: {files: "ensemble/*"}' 'action: {kappas: [0.13, 0.12]}' \
    'output: {directory: out}' >sweep.yaml
quarkshift run sweep.yaml
quarkshift report out
[ -s out/summary.json ]
[ -s out/report.html ]

echo "-- the examples"
examples=$prefix/share/doc/quarkshift/docs/examples
configurations=(ensemble/*)
strict=(-Wall -Wextra -Wpedantic -Werror)
read -ra shared < <(pkg-config --cflags --libs quarkshift)
read -ra static < <(pkg-config --cflags --libs --static quarkshift | sed 's/-lquarkshift/-l:libquarkshift.a/')
cc -std=c99 "${strict[@]}" "$examples/propagator.c" "${shared[@]}" -o propagator
cc -std=c99 "${strict[@]}" "$examples/shifted.c" "${shared[@]}" -o shifted
c++ -x c++ -std=c++11 "${strict[@]}" "$examples/shifted.c" "${shared[@]}" -o shifted++
./propagator "${configurations[0]}"
./shifted
./shifted++
if [[ " $* " != *" CC="* ]]; then # a static library needs its own compiler's OpenMP
    cc "$examples/propagator.c" "${static[@]}" -o propagator-static
    LD_LIBRARY_PATH='' ./propagator-static "${configurations[0]}"
fi

echo "-- uninstall"
make -s -C "$sources" uninstall PREFIX="$prefix"
find "$prefix" ! -type d | expect_none "make uninstall left files"
