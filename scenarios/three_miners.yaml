# The paper's case study: three miners, three prices
#
# A market takes the paper's values for the keys that are left out.
name: Three miners
miners:
  - {name: small, transactions: 100}
  - {name: medium, transactions: 200}
  - {name: large, transactions: 300}
market:
  pricing: discriminatory
