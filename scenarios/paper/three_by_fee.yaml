# Paper: three prices and demands by fee
#
# The range goes on until max_demand binds, where the prices turn and rise again.
name: Three miners against the fee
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
  chain.fee_per_transaction: {from: 0, to: 150, step: 10}
  market.pricing: [uniform, discriminatory]
