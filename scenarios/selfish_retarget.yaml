# Selfish mining pays only after a retarget
#
# Honestly, the pool earns 40% of 60,000 an hour. Selfishly it earns less at first, since it loses
# blocks too. Stale blocks slow the chain, the difficulty falls, and then it earns more.
name: Selfish mining and the retarget
chain:
  retarget: {every: 2016}
miners:
  - {name: pool, hash_power: 40%, gamma: 0.5}
  - {name: others, hash_power: rest}
simulation:
  blocks: 2e4
  replications: 64
sweep:
  miners.pool.strategy: [honest, selfish]
