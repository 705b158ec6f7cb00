gauge: {files: named/conf.*}
action: {masses: 0.3}
output: {directory: job-numbers}
