#!/bin/sh
# usage: seeds_report_options.sh PROGRAM DIR
set -eu
cd "$2"
printf 'rho=0.6,kappa=0.16,mu=-1e-2' >partner
printf '0.3,mass=-0.5' >bare
printf 'nucleon=1.2' >nucleon
printf 'current=3:9' >window
