# Paper: three prices and demands by reward
#
# The range goes on until every demand is at max_demand, where the paper's trends end.
name: Three miners against the reward
preset: paper
miners:
  - {name: small, transactions: 100}
  - {name: medium, transactions: 200}
  - {name: large, transactions: 300}
market:
  pricing: discriminatory
  max_demand: 100
simulation:
  blocks: 125000
  replications: 4
show: [price]
sweep:
  chain.reward: {from: 2500, to: 50000, step: 2500}
  market.pricing: [uniform, discriminatory]
