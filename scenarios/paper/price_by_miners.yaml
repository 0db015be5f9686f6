# Paper: average price by number of miners
name: Average price against the number of miners
preset: paper
miners:
  - name: crowd
    transactions: {mean: 200, variance: 5}
market:
  pricing: uniform
simulation:
  blocks: 125000
  replications: 4
show: [mean_price]
sweep:
  miners.crowd.count: [2, 3, 5, 10, 20, 30, 40, 60, 80, 100, 125, 150, 175, 200]
  market.pricing: [uniform, discriminatory]
