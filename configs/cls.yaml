# CLS: clover quarks, mostly with open time boundaries, which are found in the file.
# The values marked 'per' are examples: take yours from the ensemble's own description.
gauge:
  files: ../tests/data/openqcd/open_a_4x4x4x8.openqcd  # a tiny stand-in for your files
action:
  kappas: 0.13675962  # per ensemble
  csw: 1.986246       # per beta
  cf: 1               # as in the simulation
source:
  position: [0, 0, 0, 4]  # per ensemble: far from both ends
output:
  directory: out-cls
