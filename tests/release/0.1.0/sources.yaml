gauge: {files: [gauge/nersc.64], lattice: 2x2x2x4, ignore_mismatch: false, fix: none}
action: {kappas: [0.12, 0.1], csw: 1.2, boundary: [1, -1, 1, -1], twist: [0.25, 0, 0, 0]}
source:
  - {type: point, position: [1, 0, 1, 2]}
  - {type: smeared, steps: 3, alpha: 0.1}
  - {type: z2, seed: 7}
solver: {method: srgmres, preconditioner: even-odd, tolerance: 1e-11, restart: 12, recycle: 4,
         max_iterations: 5000, memory: 1 GiB}
measure: {max_momentum_squared: 1, unequal_masses: true, sink_steps: 2, sink_alpha: 0.05}
parallel: {grid: [1, 1, 1, 1], groups: 1}
output: {directory: sources}
