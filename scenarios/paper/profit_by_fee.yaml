# Paper: demand and profit by fee
name: Demand and profit against the fee
preset: paper
miners:
  - name: crowd
    count: 100
    transactions: {mean: 200, variance: 5}
market:
  pricing: uniform
simulation:
  blocks: 125000
  replications: 4
sweep:
  chain.fee_per_transaction: {from: 0, to: 50, step: 5}
  chain.reward: [5000, 10000, 15000]
  market.pricing: [uniform, discriminatory]
