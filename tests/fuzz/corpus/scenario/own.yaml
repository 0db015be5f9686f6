miners: [{name: a, strategy: table, policy: p, gamma: 0.5}, {name: b}]
hypothesis: {share: alpha^2, tolerance: 5%, miners: [a]}
network: {topology: {file: g}}
files: {p: "own,rival,action\n0,1,adopt\n1,0,override\n", g: "from,to\na,b\n"}
