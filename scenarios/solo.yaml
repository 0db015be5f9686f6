# A solo miner's odds of a block in a year
#
# One machine against a network three million times as strong. A pool of a hundred thousand such
# machines is paid almost the same every year.
name: Mining alone
chain: {reward: 3.125}
miners:
  - {name: solo, hash_power: 300 TH/s}
  - {name: pool, hash_power: 30 EH/s}
  - {name: others, hash_power: 870 EH/s}
luck: {period: 365d}
