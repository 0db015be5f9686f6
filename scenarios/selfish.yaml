# Selfish mining beside Eyal and Sirer's formula
#
# Withholding pays once the pool's share of the accepted blocks is above its hash share.
name: Selfish mining
miners:
  - {name: pool, hash_power: 40, strategy: selfish, gamma: 0.5}
  - {name: others, hash_power: 60}
simulation:
  blocks: 5e4
sweep:
  miners.pool.hash_power: {from: 10, to: 50, step: 10}
  miners.pool.gamma: [0, 0.5, 1]
