gauge: {files: "chain/conf.000[0-2]"}
action: {masses: 0.3}
output: {directory: killed}
