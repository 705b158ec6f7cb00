gauge: {files: gauge/openqcd.64}
action: {masses: 0.3}
source: {type: momentum, momentum: [1, 0, 0]}
output: {directory: scidac, propagators: scidac, precision: single}
