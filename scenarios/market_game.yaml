# The paper's market, played in the race itself as blocks get faster
#
# The difficulty adapts, so a miner gains when its rivals' blocks go stale. The paper has the miner
# with the largest blocks retreat; in the race it advances. docs/studies.md has the findings.
name: The paper's market in the race
chain: {retarget: {}}
network: {delay_per_transaction: 5ms}
miners:
  - {name: small, transactions: 100}
  - {name: medium, transactions: 200}
  - {name: large, transactions: 300}
market: {}
game: {}
simulation: {blocks: 1e5}
sweep:
  chain.block_interval: [600s, 60s, 20s, 10s, 4s, 2s]
