# CLQCD: clover quarks on stout links.
# The values marked 'per' are examples: take yours from the ensemble's own description.
gauge:
  files: ensemble/conf.0000  # a tiny stand-in for your files
action:
  masses: [-0.277, -0.24]  # per ensemble
  csw: 1.160920226         # per beta
  links: {type: stout, rho: 0.125}
output:
  directory: out-clqcd
