gauge: {files: gauge/nersc.64, fix: coulomb, fix_tolerance: 1e-10, fix_max_iterations: 5000}
action: {masses: 0.3}
source: {type: z2}
output: {directory: noise-fixed-by-run}
