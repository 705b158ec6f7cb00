gauge: {files: "chain/conf.000[01]"}
action: {kappas: [0.11, 0.12, 0.1], csw: 1.2}
source:
  - {type: point, position: [1, 0, 1, 2]}
  - {type: smeared, steps: 2, alpha: 0.1, links: {type: ape, alpha: 0.5, directions: space}}
  - {type: z2, position: [0, 0, 0, random], count: 2, draw: 1, seed: 7}
solver: {slice_tolerance: 1e-6, preconditioner: ssor}
measure:
  unequal_masses: true
  sinks: [{steps: 1, alpha: 0.05}]
  three_point: [{separation: 2, sink_momentum: [1, 0, 0], spectator: 1, forward: 0, sink: {steps: 1}}]
output: {directory: grown}
