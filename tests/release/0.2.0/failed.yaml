gauge: {files: chain/conf.0000}
action: {masses: [50, 0.1]}
solver: {method: gmres, preconditioner: even-odd, max_iterations: 6, slice_tolerance: 1}
output: {directory: failed}
