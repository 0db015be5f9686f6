# 10,000 mining nodes on the Internet of 2019
#
# The regions' latencies and bandwidths are those tabulated by SimBlock.
name: The Internet of 2019
network:
  block_bytes: {base: 18kB}
  topology: {kind: random, degree: 8, regions: internet-2019}
miners:
  - {name: node, count: 10000}
simulation:
  blocks: 6250
