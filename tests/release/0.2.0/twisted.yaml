gauge: {files: chain/conf.0000}
action:
  masses: 0.3
  twisted_masses: {from: 0.1, to: 0.2, count: 2}
  csw: 1.1
  csw_t: 0.9
  xi0: 1.5
  nu: 1.1
  links: {type: hyp, alphas: [0.7, 0.6, 0.3], steps: 1, projection: polar}
  clover_links: plain
measure: {max_momentum_squared: 1, sink: {steps: 1, links: {type: stout, rho: 0.1}}}
output: {directory: twisted, propagators: hdf5}
