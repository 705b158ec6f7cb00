gauge: {files: gauge/ildg.32}
action: {masses: 0.3}
source: {type: gaussian, radius: 1.5}
output: {directory: hdf5, propagators: hdf5, precision: single}
