gauge: {files: chain/conf.0000, fix: landau}
action: {masses: 0.3, csw: 1, clover: exponential, twist: [0.25, 0, 0, 0]}
output: {directory: scidac, propagators: scidac}
