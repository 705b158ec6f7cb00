#!/bin/sh
# usage: header-check.sh OLD_HEADER
# Prints a program that builds only while today's header and library have the old header's functions,
# with the same types, and its constants, with the same values.
set -eu
echo '#include <quarkshift.h>'
awk '/^QS_API/ { inside = 1 } inside { print } /;/ { inside = 0 }' "$1"
sed -n 's/^ *\(QS_[A-Z_]*\) = \([0-9]*\).*/_Static_assert(\1 == \2, "\1");/p' "$1"
echo 'void (*volatile functions[])(void) = {'
sed -n 's/^QS_API [^(]*\(qs_[a-z0-9_]*\)(.*/    (void (*)(void))\1,/p' "$1"
echo '};'
echo 'int main(void) { return !functions[0]; }'
