# Selfish mining beside Eyal and Sirer's closed form
#
# Withholding pays once the pool's share of the accepted blocks is above its hash share.
name: Selfish mining
miners:
  - {name: pool, strategy: selfish}
  - {name: others, hash_power: 12}
simulation:
  blocks: 5e4
sweep:
  miners.pool.hash_power: {from: 2, to: 10, step: 2}  # 14% to 45% of the total
  miners.pool.gamma: [0, 0.5, 1]
