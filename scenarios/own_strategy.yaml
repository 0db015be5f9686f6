# A strategy of your own, as a table, beside its exact share and the optimum's.
#
# This miner keeps at most two blocks secret. The table could as well be a file of that name, and
# 'hashrace policy 35%' prints the optimal one to start from.
name: A cautious selfish miner
miners:
  - {name: pool, hash_power: 35%, strategy: table, policy: cautious.csv, gamma: 0.5}
  - {name: others, hash_power: rest}
files:
  cautious.csv: |
    own,rival,after,action
    0,1,,adopt
    1,0,,wait
    1,1,rival,match
    1,2,,adopt
    2,0,,wait
    2,1,,override
