# OpenLat: the exponentiated clover term. An open field needs source.position, as in cls.yaml.
# The values marked 'per' are examples: take yours from the ensemble's own description.
gauge:
  files: ensemble/conf.0000  # a tiny stand-in for your files
action:
  kappas: 0.1389630  # per ensemble
  csw: 1.955242      # per beta
  clover: exponential
output:
  directory: out-openlat
