gauge: {files: chain/conf.0000}
action: {masses: [0.5, 0.3]}
output: {directory: growing-early, propagators: scidac, precision: single}
