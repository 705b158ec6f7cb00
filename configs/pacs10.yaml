# PACS10: clover quarks on links of six stout steps.
# The values marked 'per' are examples: take yours from the ensemble's own description.
gauge:
  files: ensemble/conf.0000  # a tiny stand-in for your files
action:
  kappas: [0.126117, 0.124902]  # per ensemble
  csw: 1.11                     # per beta
  links: {type: stout, rho: 0.1, steps: 6}
output:
  directory: out-pacs10
