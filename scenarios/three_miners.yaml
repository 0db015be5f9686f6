# The paper's case study: three miners, three prices
#
# Every key that is left out has the paper's value.
name: Three miners
miners:
  - {name: small, transactions: 100}
  - {name: medium, transactions: 200}
  - {name: large, transactions: 300}
market:
  pricing: discriminatory
