# Paper: demand and profit by delay factor
#
# Demand and profit fall as the delay factor grows, although the paper's text says that they rise.
name: Demand and profit against the delay factor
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
  network.delay_per_transaction: {from: 0ms, to: 50ms, step: 5ms}
  market.cost_rate: [0.001, 0.01, 0.05]
  market.pricing: [uniform, discriminatory]
