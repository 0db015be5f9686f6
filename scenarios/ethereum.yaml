# An Ethereum-like chain, with uncles
# Small miners lose more blocks than large ones, and uncles give them most of that pay back.
# ASERT stands in for Ethereum's own difficulty rule, and the hash shares are made up.
# Ethereum's ties were not simply random: an earlier timestamp often gave more work. So a miner that
# you make selfish needs gamma: 0.87 too.
name: An Ethereum-like chain
chain:
  block_interval: 13s
  reward: 2
  retarget: {algorithm: asert, half_life: 5h}
  uncles: {}
network: {base_delay: 1s}
miners:
  - {name: large, hash_power: 35%}
  - {name: medium, hash_power: 20%, count: 2}
  - {name: small, hash_power: rest, count: 5}
simulation: {blocks: 1e5}
