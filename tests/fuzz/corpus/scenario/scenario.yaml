---
name: "A \ud83d\ude00" # note
chain: {block_interval: 2.5 min, reward: 1_000}
miners:
  - &pool {name: 'it''s', hash_power: 30 EH/s}
  - <<: *pool
    name: >-
      folded
sweep:
  seed: [1,2,3]
