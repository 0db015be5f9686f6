# Whom do random ties help, and whom do they hurt?
#
# Blocks pass through a fast hub, and the small miners also have a slow ring of their own. At `edge`
# the pool is connected like any other miner. At `hub` it hears of every block first.
#
# Random ties halve an honest pool's advantage over the small miners. They turn the loss of a selfish
# pool at the edge into a gain, and take more than half of the gain of one at the hub.
name: Random ties
chain: {block_interval: 150s}
network:
  topology:
    links:
      - {from: hub, to: edge, latency: 1s}
      - {from: hub, to: small-1, latency: 1s}
      - {from: hub, to: small-2, latency: 1s}
      - {from: hub, to: small-3, latency: 1s}
      - {from: hub, to: small-4, latency: 1s}
      - {from: hub, to: small-5, latency: 1s}
      - {from: small-1, to: small-2, latency: 3s}
      - {from: small-2, to: small-3, latency: 3s}
      - {from: small-3, to: small-4, latency: 3s}
      - {from: small-4, to: small-5, latency: 3s}
      - {from: small-5, to: small-1, latency: 3s}
miners:
  - {name: pool, hash_power: 30%, node: edge}
  - {name: small, hash_power: rest, count: 5}
simulation: {blocks: 2e5}
sweep:
  miners.pool.strategy: [honest, selfish]
  miners.pool.node: [edge, hub]
  chain.ties: [first_seen, random]
