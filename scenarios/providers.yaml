# More providers sell more hash power, and lower the welfare
#
# Alike providers compete in quantity for the paper's three miners. Blocks pay the same whatever
# hash power costs, so cheaper power only makes the miners burn more of it.
name: Competing providers
preset: paper
miners:
  - {name: small, transactions: 100}
  - {name: medium, transactions: 200}
  - {name: large, transactions: 300}
market:
  max_demand: 1000
  providers: [{name: cloud, cost_rate: 0.05}]
sweep:
  market.providers.cloud.count: [1, 2, 3, 5, 10]
