# How steady each difficulty rule keeps the chain
#
# A farm doubles the hash power for ten days and then leaves. Bitcoin's rule is slow to follow, so
# the wait for a block is longest under it.
name: Steadiness under each difficulty rule
miners:
  - {name: steady, hash_power: 1}
  - name: farm
    hash_power: 0
    schedule: [{at: 10d, hash_power: 1}, {at: 20d, hash_power: 0}]
simulation: {blocks: 6000, replications: 64}
sweep:
  chain.retarget.algorithm: [bitcoin, asert, lwma, cw144, monero, digishield, wtema]
