# A market, mined with real SHA-256 work
#
# Blocks come every 10 s, so delays of 0.5 to 1.5 s make about one in ten stale, and a short run
# is enough to test the formula.
name: Real work
chain:
  block_interval: 10s
miners:
  - {name: small, transactions: 100}
  - {name: medium, transactions: 200}
  - {name: large, transactions: 300}
market:
  pricing: discriminatory
simulation:
  work: sha256
  difficulty: 4096
  blocks: 1000
  replications: 16
