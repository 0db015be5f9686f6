# The paper's market beside that of real forks, as blocks get faster
#
# Both are raced under longest_chain, and the largest miner tries buying more and less. The paper's
# demands stop being an equilibrium as delays grow beside the interval. market_game finds one.
name: The paper's market and real forks
chain: {orphaning: longest_chain}
miners:
  - {name: small, transactions: 100}
  - {name: medium, transactions: 200}
  - {name: large, transactions: 300}
market: {}
deviations: {miners: [large], factors: [0.9, 1, 1.05, 1.1, 1.25]}
simulation: {blocks: 1e5}
sweep:
  chain.block_interval: [600s, 120s, 60s, 30s, 15s, 10s]
  market.pricing: [uniform, discriminatory]
  market.model: [paper, forks]
