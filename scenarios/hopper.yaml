# A hopper under each difficulty rule
# What a miner gains by mining only while the difficulty is low.
# It is as strong as all steady miners together. Bitcoin's slow rule gives it half as many blocks again
# as its share of the hashes, and ASERT next to nothing more.
name: A hopper under each difficulty rule
miners:
  - {name: hopper, hash_power: 1, hop: {join_below: 1.3, leave_above: 1.3}}
  - {name: steady, hash_power: 1}
simulation: {blocks: 20160}
show: [work]
sweep:
  chain.retarget.algorithm: [bitcoin, asert, lwma, cw144, monero]
