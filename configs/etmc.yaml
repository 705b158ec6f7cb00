# ETMC: twisted-mass quarks. The older ensembles have no clover term.
# The values marked 'per' are examples: take yours from the ensemble's own description.
gauge:
  files: ensemble/conf.0000  # a tiny stand-in for your files
action:
  kappas: 0.1394265                   # per ensemble: the critical one
  twisted_masses: [0.00072, 0.01825]  # per ensemble
  csw: 1.69                           # per beta
output:
  directory: out-etmc
