gauge: {files: chain/conf.0000}
action: {masses: 0.1666666666667}
output: {directory: close-masses}
