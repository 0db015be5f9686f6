# Every strategy over the hash share: from where does each pay?
#
# A strategy pays where its gain crosses zero. With half of the ties, that is 25% for selfish and for
# optimal mining, and about 27% for this stubborn one, which from about 33.5% beats selfish.
name: Strategies
miners:
  - {name: pool, strategy: stubborn, gamma: 0.5, lead: true}
  - {name: others, hash_power: rest, count: 5}
simulation: {blocks: 1e5}
sweep:
  miners.pool.hash_power: [15%, 20%, 22.5%, 25%, 27.5%, 30%, 32.5%, 35%, 40%]
  miners.pool.strategy: [honest, selfish, stubborn, optimal]
