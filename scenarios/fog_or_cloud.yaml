# The block interval below which a near fog outsells a cheaper cloud
#
# The cloud's hashers hear of each new tip 5 s late, and what they find until then is wasted. The
# shorter the interval, the more that is, until it outweighs the cloud's lower cost.
name: Fog or cloud
chain:
  reward: 10000
  fee_per_transaction: 0
  retarget: {algorithm: asert}
network: {base_delay: 100ms}
miners: [{name: miner, count: 5}]
market:
  max_price: 1000
  max_demand: 10000
  providers:
    - {name: fog, cost_rate: 0.05}
    - {name: cloud, cost_rate: 0.045, lag: 5s}
find:
  key: chain.block_interval
  between: [20s, 10min]
  where: market.provider_share
  equals: 50%
