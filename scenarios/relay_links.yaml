# Explicit links, a relay, and growing blocks
#
# `hub` is not a miner, so it only relays. The farm's thin link costs it more as blocks grow.
name: Block size on a thin link
network:
  block_bytes: {base: 1MB}
  topology:
    kind: links
    links:
      - {from: east, to: hub, latency: 20ms, bandwidth: 100Mbit/s}
      - {from: west, to: hub, latency: 60ms, bandwidth: 100Mbit/s}
      - {from: farm, to: hub, latency: 150ms, bandwidth: 5Mbit/s}
miners:
  - {name: farm, hash_power: 20}
  - {name: east, hash_power: 45}
  - {name: west, hash_power: 35}
sweep:
  network.block_bytes.base: {from: 0.5MB, to: 32MB, count: 7, scale: log}
