# A market on a small-world graph, by region
#
# A miner's place sets its delay, and so what hash power is worth to it.
name: A market on a network
chain:
  block_interval: 15s
network:
  delay_per_transaction: 0.1ms
  topology: {kind: small_world, nodes: 200, degree: 3, regions: internet-2019}
miners:
  - {name: frankfurt, region: europe, transactions: 200}
  - {name: virginia, region: north_america, transactions: 200}
  - {name: tokyo, region: japan, transactions: 200}
  - {name: são-paulo, region: south_america, transactions: 200}
market:
  pricing: uniform
simulation:
  blocks: 2e4
