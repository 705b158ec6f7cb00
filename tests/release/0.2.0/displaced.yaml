gauge: {files: staged/conf.*}
action: {masses: 0.3}
output: {directory: displaced}
