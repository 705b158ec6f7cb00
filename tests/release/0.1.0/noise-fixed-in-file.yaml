gauge: {files: smooth/conf.0000}
action: {masses: 0.3}
source: {type: z2}
output: {directory: noise-fixed-in-file}
