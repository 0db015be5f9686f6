# Paper: demand and profit by number of miners
#
# With the larger variance, min_demand binds from about 30 miners on and forces negative utility on
# the weakest, so warnings are expected.
name: Demand and profit against the number of miners
preset: paper
miners:
  - name: crowd
    transactions: {mean: 200, variance: 5}
market:
  min_demand: 0.01
  pricing: uniform
simulation:
  blocks: 125000
  replications: 4
sweep:
  miners.crowd.count: [2, 3, 5, 10, 20, 30, 40, 60, 80, 100, 125, 150, 175, 200]
  miners.crowd.transactions.mean: [200, 300]
  miners.crowd.transactions.variance: [5, 500]
  market.pricing: [uniform, discriminatory]
