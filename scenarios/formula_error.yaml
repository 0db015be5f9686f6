# The formula's error under longest_chain
#
# `validate --against formula` says `differs`. With equal delays the formula gives every miner the
# same stale rate, while real nodes favour the large miner. Delays are 0.5% to 100% of the interval.
name: The formula's error as delay grows
miners:
  - {name: large, hash_power: 40}
  - {name: small, hash_power: 5}
  - {name: rival-a, hash_power: 30}
  - {name: rival-b, hash_power: 25}
simulation:
  blocks: 1e5
  replications: 64
show: [formula]
sweep:
  network.base_delay: [3s, 6s, 15s, 30s, 60s, 120s, 300s, 600s]
