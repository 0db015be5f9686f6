# Compact against full blocks, with random latencies
# First a block is announced and then sent whole. Then it is pushed as short names, with one
# more round trip to nodes that lack some of its transactions, and a quarter as many go stale.
# Every link then pushes, where BIP 152 allows a node three: write pushers: 3 for round_trips: 0.5.
name: Compact against full blocks
chain: {block_interval: 1min}
network:
  delay_per_transaction: 10us
  block_bytes: {base: 80, per_transaction: 250}
  topology: {kind: random, nodes: 40, degree: 3, latency: {uniform: [50ms, 150ms]}, bandwidth: 20Mbit/s}
miners: [{name: pool, count: 8, transactions: 4000}]
simulation: {blocks: 5e4}
sweep:
  network.relay: [{round_trips: 1.5}, {round_trips: 0.5, compact: {}}]
