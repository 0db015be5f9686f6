seed: 7
chain: {block_interval: 13s, ties: random, uncles: {}, retarget: {algorithm: wtema}}
network:
  delay_per_transaction: 1ms
  relay: {compact: {}}
  topology: {kind: random, nodes: 8, degree: 2, latency: {exponential: 300ms}, bandwidth: 1Mbit/s}
miners:
  - {name: pool, hash_power: 30%, transactions: 100, schedule: [{at: 5min, strategy: selfish}]}
  - {name: liar, hash_power: 20%, transactions: 100, timestamps: 5s}
  - {name: farm, hash_power: rest, count: 2, transactions: 200, lag: 1s}
simulation: {blocks: 80, warmup: 10, replications: 4}
