# The time warp, with and without its fix
#
# A miner with all the power holds its timestamps back, except on the last block of each period.
# Bitcoin's rule then believes that every period was slow, and the difficulty collapses in under six
# weeks. With BIP 54's limit of two hours, blocks come only half a percent too fast.
name: The time warp
miners:
  - {name: attacker, timestamps: warp}
simulation: {blocks: 100000}
sweep:
  chain.retarget.warp_limit: [null, 2h]
