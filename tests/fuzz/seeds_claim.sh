#!/bin/sh
# usage: seeds_claim.sh PROGRAM DIR
set -eu
printf '.claim.0123456789abcdef' >"$2/claim"
printf 'v1.2f00aa11bb22cc33.9e3779b97f4a7c15.0.3039.1e240.1d4c0' >"$2/owner"
