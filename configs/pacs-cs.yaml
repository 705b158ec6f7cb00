# PACS-CS, and RQCD with two flavours: clover quarks on plain links.
# The values marked 'per' are examples: take yours from the ensemble's own description.
gauge:
  files: ensemble/conf.0000  # a tiny stand-in for your files
action:
  kappas: [0.13781, 0.1364]  # per ensemble
  csw: 1.715                 # per beta
output:
  directory: out-pacs-cs
