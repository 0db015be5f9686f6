seed: 7
chain: {block_interval: 20s, fee_halving: 300, retarget: {algorithm: wtema}, uncles: {}}
network:
  relay: {pushers: 1}
  topology: {kind: ring, nodes: 6, latency: 300ms, bandwidth: 1Mbit/s}
miners:
  - {name: pool, strategy: table, policy: cautious.csv, cost: 9000}
  - {name: farm, count: 2, transactions: 200, cost: 12000}
hypothesis: {share: alpha, tolerance: 10%}
luck: {period: 40s}
simulation: {blocks: 80, warmup: 10, replications: 4}
files:
  cautious.csv: |
    own,rival,after,action
    0,1,,adopt
    1,0,,wait
    1,1,rival,match
