#!/bin/sh
# usage: seeds_matrix_market.sh PROGRAM DIR
set -eu
cd "$2"
seed() {
    printf '%%%%MatrixMarket matrix %s\n%% a comment\n%b' "$1" "$2" >"$(echo "$1" | tr ' ' -)"
}
seed 'coordinate real general' '2 3 2\r\n1 1 1.5D-3\r\n\r\n2 3 -.25-103 % why\r\n'
seed 'coordinate complex hermitian' '2 2 2\n1 1 2 0\n2 1 0.12345678901234567890 1e+3\n'
seed 'coordinate integer skew-symmetric' '3 3 1\n3 1 7\n'
seed 'coordinate pattern symmetric' '3 3 2\n1 1\n3 2\n'
seed 'array complex general' '2 1\n1 2\n3 4\n'
seed 'array real symmetric' '2 2\n1\n2\n3\n'
seed 'array real skew-symmetric' '3 3\n1\n2\n3\n'
seed 'coordinate unsigned-integer general' '2 2 1\n2 1 18446744073709551615\n'
seed 'array integer skew-symmetric' '3 3\n0\n1\n2\n0\n3\n0\n'
seed 'array complex hermitian' '2 2\n1 0\n2 5\n2 -5\n3 0\n'
iconv -f UTF-8 -t UTF-16 coordinate-real-general >wide
gzip -k array-complex-general wide
