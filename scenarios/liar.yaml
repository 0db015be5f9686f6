# How each difficulty rule stands up to a liar of 30%
#
# A pool writes the earliest or the latest timestamp that Bitcoin's nodes would accept. Rules with a
# long window hardly notice. The quick ones do: late timestamps make LWMA's blocks a quarter slower,
# and Dogecoin's a fifth faster than the target.
name: Difficulty rules against false timestamps
miners:
  - {name: liar, hash_power: 30%}
  - {name: others, hash_power: rest}
simulation: {blocks: 100000}
sweep:
  chain.retarget.algorithm: [bitcoin, litecoin, asert, lwma, cw144, monero, digishield, wtema, dogecoin]
  miners.liar.timestamps: [honest, earliest, latest]
