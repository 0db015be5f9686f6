# The delay behind a year's stale blocks in Bitcoin, and what it costs a 1% pool
#
# The hash shares are those of darosior/miningsimulation. It reports stale ÷ accepted: convert its
# rate v to v ÷ (1 + v) to compare it with a stale rate here, at a fixed difficulty.
name: Bitcoin-like pools
preset: bitcoin
miners:
  - {name: my-pool, hash_power: 1%}
  - {name: pool-a, hash_power: 30%}
  - {name: pool-b, hash_power: 29%}
  - {name: pool-c, hash_power: 12%}
  - {name: pool-d, hash_power: 11%}
  - {name: pool-e, hash_power: 8%}
  - {name: pool-f, hash_power: 5%}
  - {name: pool-g, hash_power: 3%}
  - {name: pool-h, hash_power: 1%}
find:
  key: network.base_delay
  between: [0s, 10s]
  where: chain.stale_rate
  equals: {count: 48, of: 53000}
