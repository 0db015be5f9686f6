seed: 7
chain: {block_interval: 20s, retarget: {every: 50}}
network:
  topology: {kind: small_world, nodes: 12, degree: 2, regions: internet-2019}
miners:
  - {name: pool, strategy: selfish, gamma: 0.5}
  - {name: crowd, count: 3, transactions: {mean: 200, stddev: 30}}
market: {pricing: discriminatory}
simulation: {blocks: 300, replications: 4}
