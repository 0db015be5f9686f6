# From what share of the power does selfish mining pay?
#
# Eyal and Sirer's threshold is (1 − γ)/(3 − 2γ): a third of the power for a pool that loses every
# tie, and less the more ties it wins.
name: The threshold of selfish mining
miners:
  - {name: pool, strategy: selfish}
  - {name: others, hash_power: rest}
find:
  key: miners.pool.hash_power
  between: [0%, 45%]
  where: miners.pool.gain
  equals: 0
simulation:
  blocks: 1e5
sweep:
  miners.pool.gamma: [0, 0.25, 0.5, 0.75, 0.9]
