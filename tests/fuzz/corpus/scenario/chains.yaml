chain: {uncles: {max_depth: 3}, retarget: {algorithm: asert, half_life: 1h}}
network:
  relay: {round_trips: 1.5, compact: {miss: 10%}}
  topology: {latency: {uniform: [1ms, 9ms]}, links: [{from: a, to: h, latency: {exponential: 1}}]}
miners:
  - {name: a, transactions: 9, schedule: [{at: 1d, hash_power: 2}]}
  - {name: h, hop: {join_below: 1.1}}
