name: all
seed: 3
chain: {block_interval: 1min, retarget: {every: 9}}
network:
  block_bytes: {base: 1kB}
  topology:
    links: [{from: a, to: b.c, latency: 2ms, bandwidth: 1Mbit/s}]
    regions: [{name: x, share: 1, latency: {x: 1ms}}]
miners:
  - {name: a, strategy: selfish, gamma: 0.5, region: x}
  - {name: b.c, count: 2, node: a, transactions: {mean: 9, stddev: 1}}
market: {pricing: uniform, method: gradient, step_size: 1}
simulation: {precision: 1%, max_replications: 99}
sweep:
  miners.b.c.count: {from: 1, to: 4, count: 2, scale: log}
  network.topology.links.0.latency: [1, 2ms]
  market: [null, {pricing: fixed, price: 1}]
#miners.a.delay=3s
