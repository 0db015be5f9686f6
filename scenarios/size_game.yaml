# Does the risk of stale blocks limit their size?
#
# A transaction pays a fee and slows its block, and every miner chooses how many to take. Blocks stay
# small only while further transactions pay less. docs/studies.md has the findings.
name: What limits the block size
chain: {block_interval: 10s, reward: 10000, fee_per_transaction: 20}
network: {delay_per_transaction: 5ms}
miners:
  - {name: first, hash_power: 40%}
  - {name: second, hash_power: 30%}
  - {name: third, hash_power: 20%}
  - {name: fourth, hash_power: 10%}
game: {max_transactions: 20000}
simulation: {blocks: 1e5}
sweep:
  chain.fee_halving: [250, 500, 2000, null]
