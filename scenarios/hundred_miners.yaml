# The paper's 100 miners at a uniform price
name: A hundred miners
miners:
  - name: crowd
    count: 100
    transactions: {mean: 200, variance: 5}
market:
  pricing: uniform
