# BMW: tree-level clover quarks on HEX links.
# The values marked 'per' are examples: take yours from the ensemble's own description.
gauge:
  files: ensemble/conf.0000  # a tiny stand-in for your files
action:
  masses: [-0.05, -0.01]  # per ensemble
  csw: 1
  links: {type: hex, alphas: [0.95, 0.76, 0.38], steps: 2}
  # The earlier ensembles: links: {type: stout, rho: 0.11, steps: 6}
output:
  directory: out-bmw
