gauge: {files: [gauge/milc.32, gauge/ddalphaamg.64, gauge/nersc.32]}
action: {masses: 0.3}
output: {directory: interrupted}
