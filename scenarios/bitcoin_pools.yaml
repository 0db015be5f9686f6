# Nine Bitcoin-like pools under longest_chain
#
# The verdict is `differs`, as expected: the paper's formula overstates what a large pool loses.
# The powers are those of darosior/miningsimulation; a replication is a year of blocks.
name: Bitcoin-like pools
chain:
  orphaning: longest_chain
network:
  base_delay: 10s
miners:
  - {name: pool-a, hash_power: 30}
  - {name: pool-b, hash_power: 29}
  - {name: pool-c, hash_power: 12}
  - {name: pool-d, hash_power: 11}
  - {name: pool-e, hash_power: 8}
  - {name: pool-f, hash_power: 5}
  - {name: pool-g, hash_power: 3}
  - {name: pool-h, hash_power: 1}
  - {name: pool-i, hash_power: 1}
simulation:
  blocks: 52596
  replications: 1000
