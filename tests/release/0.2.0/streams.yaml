gauge: {files: staged/conf.*, stream: b}
action: {masses: 0.3}
output: {directory: streams}
