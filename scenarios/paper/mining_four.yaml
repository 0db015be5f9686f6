# Paper: four miners with real SHA-256 work
#
# One miner's demand varies against 40, 50 and 60. With 10 transactions a block, delays are
# so short that hardly a block goes stale: the run tests the win rates, and not the stale rates.
name: Real work, four miners
preset: paper
miners:
  - {name: varied, transactions: 10}
  - {name: fixed-40, transactions: 10, hash_power: 40}
  - {name: fixed-50, transactions: 10, hash_power: 50}
  - {name: fixed-60, transactions: 10, hash_power: 60}
simulation:
  work: sha256
  difficulty: 4096
  blocks: 1000
  replications: 1
show: [win_rate]
sweep:
  miners.varied.hash_power: {from: 10, to: 100, step: 10}
