%YAML 1.2
---
a: &x {b: [1, "\ud83d\ude00"], c: ~}
	
d:
  <<: *x
  e: |
    text
f:
- !!str 1 # note
