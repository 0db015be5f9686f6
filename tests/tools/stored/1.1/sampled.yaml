seed: 7
chain: {block_interval: 20s, retarget: {algorithm: lwma, window: 20}, uncles: {}}
network:
  relay: {round_trips: 1.5, compact: {}}
  topology: {kind: ring, nodes: 6, latency: {exponential: 300ms}, bandwidth: 1Mbit/s}
miners:
  - {name: pool, strategy: stubborn, lead: true}
  - {name: farm, count: 2, transactions: 200, schedule: [{at: 5min, hash_power: 2}]}
  - {name: hopper, hop: {}}
simulation: {blocks: 60, warmup: 10, replications: 4}
