# The best block size for a small and a large miner
#
# A transaction pays a fee and slows its block. A large miner loses less by that, since it often
# extends its own block, so its best block is larger. In size_game, all of them choose.
name: The best block size
chain: {block_interval: 10s, reward: 10000, fee_per_transaction: 20}
network: {delay_per_transaction: 5ms}
miners:
  - {name: small, hash_power: 5%, transactions: 200}
  - {name: large, hash_power: 20%, transactions: 200}
  - {name: others, count: 15, hash_power: rest, transactions: 200}
deviations:
  vary: transactions
  miners: [small, large]
  factors: [0.5, 1, 1.5, 2, 4, 6, 8, 10, 12, 15, 18, 21, 25, 30]
simulation: {blocks: 1e5}
