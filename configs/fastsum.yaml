# FASTSUM: HadSpec's action, at several extents in time.
# The values marked 'per' are examples: take yours from the ensemble's own description.
gauge:
  files: ensemble/conf.0000  # a tiny stand-in for your files
action:
  masses: [-0.0860, -0.0743]  # per ensemble
  xi0: 4.3
  nu: 1.265
  csw: 1.58932722549812
  csw_t: 0.902783591772098
  links: {type: stout, rho: 0.14, steps: 2, directions: space}
output:
  directory: out-fastsum
