# Four Wilson quark masses on a quenched ensemble at beta 5.6, on 6x6x6x32.
# `make demo` generates the ensemble, and then runs
#   build/quarkshift run configs/demo.yaml
#   build/quarkshift report configs/out
# docs/run-file.md has all keys.
gauge:
  files: demo-ensemble/conf.*
action:
  kappas: [0.168, 0.166, 0.164, 0.162]
source:
  type: smeared
  steps: 10
solver:
  preconditioner: ssor # these masses are too heavy to repay the set-up of multigrid
output:
  directory: out
