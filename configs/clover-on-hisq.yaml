# Clover valence quarks on MILC's HISQ fields, with HYP links.
# The values marked 'per' are examples: take yours from the ensemble's own description.
gauge:
  files: ensemble/conf.0000  # a tiny stand-in for your files
action:
  masses: [-0.0695, -0.018718]  # per ensemble
  csw: 1.05094                  # per ensemble
  links: {type: hyp, alphas: [0.75, 0.6, 0.3]}
output:
  directory: out-clover-on-hisq
