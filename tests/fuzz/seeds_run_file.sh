#!/bin/sh
# usage: seeds_run_file.sh PROGRAM DIR
set -eu
cd "$2"
cat >short.yaml <<'END'
gauge:
  files: conf.*
action:
  kappas: [0.155, 1.5d-1]
#set solver.method=sgmres
END
cat >full.yaml <<'END'
gauge: {files: [conf.9, "c*0"], lattice: 4x4x4x8, fix: landau, fix_tolerance: 1e-9,
        fix_max_iterations: 77, stream: r2, ignore_mismatch: yes}
action: {masses: [1, -0.5], csw: 1.5, boundary: [1, -1, 1, -1], twist: [0.5, 1, 0.25, 0]}
source:
  - &first {type: gaussian, radius: 1.5, position: [1, 2, 3, 4]}
  - {type: smeared, steps: 5, alpha: 0.2}
  - {type: momentum, momentum: [1, 0, -2]}
  - {type: z2, seed: 12}
  - {type: file, file: conf.9, ignore_mismatch: true}
  - {<<: *first, radius: 3}
solver: {method: srgmres, preconditioner: even-odd, tolerance: 1e-8, restart: auto,
         recycle: 0, slice_tolerance: 1e-6, max_iterations: 10_000, memory: 6 GiB}
measure: {max_momentum_squared: 3, unequal_masses: true, sink_steps: 7, sink_alpha: 0.15}
parallel: {grid: [1, 1, 2, 4], groups: 3}
output: {directory: out, propagators: scidac, precision: single}
#set source.1.position=[0,0,0,1]
END
cat >action.yaml <<'END'
gauge: {files: conf.9}
action: {masses: {from: -0.5, to: 1, count: 3}, twisted_masses: [0, 0.1, -0.1], csw: 1, csw_t: 0.9,
         xi0: 4.3, nu: 1.2, cf: 1.1, clover: exponential, clover_links: plain, boundary: [1, 1, 1, 0],
         links: {type: hyp, alphas: [0.75, 0.6, 0.3], projection: polar}}
source: {type: smeared, links: {type: ape, alpha: 0.6, steps: 20, directions: space}}
measure: {sink: {steps: 3, alpha: 0.1, links: {type: stout, rho: 0.1}}}
#set action.links.steps=2
END
cat >sources.yaml <<'END'
gauge: {files: conf.9}
action: {masses: 1}
source:
  - {type: smeared, position: random, count: 4, seed: 7}
  - {type: wall, position: [0, random, 0, random], draw: 3, count: 2}
  - {type: z2, count: 3}
  - type: file
    file: from_{name}_h5
#set source.3.file={name}_{name}
END
cat >measure.yaml <<'END'
gauge: {files: conf.9}
action: {masses: [0.1, 0.5, 1]}
measure:
  sinks: [point, &wide {steps: 30, alpha: 0.12, links: {type: ape, alpha: 0.6, steps: 20}}]
  three_point:
    - {separation: 4}
    - {separation: 6, sink_momentum: [1, 0, -1], spectator: 1, forward: 2, sink: *wide}
#set measure.three_point.0.forward=1
END
iconv -f UTF-8 -t UTF-16 short.yaml >wide.yaml
