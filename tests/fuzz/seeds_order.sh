#!/bin/sh
# usage: seeds_order.sh PROGRAM DIR
set -eu
cd "$2"
printf '/e/%s\n' c.10_r0.job7 c.20_r0.job3 c.10_r1.job9 c.10.5 c.20.4 H101r000n1 >names
printf '/e/%s\n' 1/u 2/u 1//b/u a/c.1 b/c.2 a/c.3 b/c.4 cold >folders
{
    cat folders
    printf '\0# format_version 1\r\n2/u\r\n../1/u \n\ncold\n/e/a/c.3\nabsent'
} >stated
