# A formula of your own, tested against the race: where does it hold, and where does it fail?
#
# This one keeps only what is proportional to the delay, so it breaks as blocks get slower.
name: A first-order formula for stale blocks
miners:
  - {name: small, hash_power: 5%}
  - {name: large, hash_power: 45%}
  - {name: other, hash_power: rest, count: 5}
hypothesis:
  stale_rate: lambda * tau * (1 - 2*alpha + sum_alpha2)
  tolerance: 2%
sweep:
  network.base_delay: [1s, 3s, 10s, 30s, 100s]
