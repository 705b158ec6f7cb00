# Four Wilson quark masses on the tiny sample ensemble (4x4x4x8, quenched, beta 6.0):
#   build/quarkshift run configs/tiny.yaml
#   build/quarkshift report configs/out-tiny
# It tries an installation in a second. The lattice is too short for any fit to find a plateau.
gauge:
  files: ensemble/conf.*
action:
  kappas: [0.150, 0.145, 0.140, 0.135]
measure:
  max_momentum_squared: 1
output:
  directory: out-tiny
