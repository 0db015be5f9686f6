# How many confirmations are safe against a tenth of the hash power
#
# Six leave a chance of about 0.06%, more than twice Nakamoto's figure. docs/double-spends.md has the model.
name: Confirmations
chain: {retarget: {algorithm: bitcoin}}
network: {base_delay: 10s}
miners:
  - {name: thief, hash_power: 10%}
  - {name: pool, hash_power: rest, count: 9}
double_spend: {attacker: thief, confirmations: 6, risk: 0.01%}
