# QCDSF: stout links in the hopping term, and plain ones in the clover term.
# The values marked 'per' are examples: take yours from the ensemble's own description.
gauge:
  files: ensemble/conf.0000  # a tiny stand-in for your files
action:
  kappas: 0.1209  # per ensemble
  csw: 2.65       # per beta
  links: {type: stout, rho: 0.1}
  clover_links: plain
output:
  directory: out-qcdsf
