# Nine Bitcoin-like pools under longest_chain
#
# The theory of real forks agrees, while the paper's formula overstates what a large pool loses.
# A replication is a year of blocks. The powers are those of darosior/miningsimulation, which
# reports stale ÷ accepted: convert its rate v to v ÷ (1 + v) to compare it with a stale rate here.
name: Bitcoin-like pools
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
