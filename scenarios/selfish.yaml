# Selfish mining beside Eyal and Sirer's closed form
#
# Withholding pays once the pool's share of the accepted blocks is above its hash share.
name: Selfish mining
miners:
  - {name: pool, strategy: selfish}
  - {name: others, hash_power: rest}
simulation:
  blocks: 5e4
sweep:
  miners.pool.hash_power: [15%, 20%, 30%, 35%, 45%]
  miners.pool.gamma: [0, 0.5, 1]
