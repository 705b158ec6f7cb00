#!/bin/sh
# usage: seeds_gauge_file.sh PROGRAM DIR
set -eu
program=$1 seeds=$2
"$program" generate --lattice 2x2x2x2 --beta 6.0 --count 1 --seed 1 --out "$seeds/made" >/dev/null 2>&1
field=$(find "$seeds/made" -type f | head -n 1)
for format in nersc ildg milc openqcd ddalphaamg; do
    "$program" convert "$field" "$seeds/$format" --format $format
done
for format in nersc ildg; do
    "$program" convert "$field" "$seeds/$format-32" --format $format --precision 32
done
rm -r "$seeds/made"
cd "$seeds"
export LC_ALL=C
sed 's/IEEE32BIG/IEEE32/' nersc-32 >nersc-bare
sed 's/ildg-format/skip-format/; s/ildg-binary-data\x00\x00/scidac-binary-data/' ildg-32 >scidac
sed 's/scidac-private/unknown-record/g' scidac >bare-lime
sed 's/scidac-record-xml/xlf-info\x00\x00\x00\x00\x00\x00\x00\x00\x00/
     s/<?xml version="1.0" encoding="UTF-8"?><info><plaquette>\([-0-9.]*\)</                                            plaquette =\1\n/' ildg-32 >xlf-info
tail -c 9216 nersc | od -A n -v -t f8 --endian=big -w8 | tr -d ' ' >bridge
gzip -k bridge
awk 'NR > 576 && (NR - 1) % 72 >= 54 { $0 = 0 } 1' bridge >open-bridge
"$program" convert open-bridge open-nersc --format nersc --lattice 2x2x2x2
"$program" convert open-bridge open-openqcd --format openqcd --lattice 2x2x2x2
{
    printf '\0\0\116\210\0\0\0\2\0\0\0\2\0\0\0\2\0\0\0\2'
    head -c 76 /dev/zero
    tail -c 9216 nersc
} >milc-64
# record TYPE TEXT: a LIME record of 248 bytes
record() {
    printf '\105\147\211\253\0\1\0\0\0\0\0\0\0\0\0\370%s' "$1"
    head -c $((128 - ${#1})) /dev/zero
    printf '%-248s' "$2"
}
two='<elem>2</elem>'
{
    record grid-format "<dimension>$two$two$two$two</dimension><boundary><elem>OPEN</elem></boundary><plaquette>0</plaquette>"
    cat bare-lime
} >grid
{
    record ildg-format '<rows>3</rows><precision>32</precision><lx>2</lx><ly>2</ly><lz>2</lz><lt>2</lt>'
    cat bare-lime
} >ildg-rows
# The start of a hopping matrix: a whole one is too large to mutate.
{
    printf '%%%%MatrixMarket matrix coordinate real general\n3072 3072 3072\n1 13 1\n10 22 1\n10 778 2\n'
    yes '1 1 0' | head -n 3069
} >hopping
