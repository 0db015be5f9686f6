# Ten equal miners on a ring, 20 s a hop
#
# The set-up of gavinandresen/bitcoin_miningsim, whose stale rate is 7.47%.
name: A ring of ten
network:
  topology: {kind: ring, latency: 20.01s}
miners:
  - {name: miner, count: 10}
simulation:
  blocks: 2e5
