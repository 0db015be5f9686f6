// As in BIP 152, a node lets a few peers push blocks to it unasked, and the others announce first.
#pragma once

#include "models/network/graph.hpp"

namespace hashrace::models {

struct PusherChoice {
  std::size_t choosing = 0;  ///< nodes that have more peers than may push
  std::size_t drawing = 0;   ///< those of them at which a tie decided
};

/// Marks every way into a node as announced, but for those from its `pushers` nearest peers. A peer
/// is as near as the least mean latency of its links to the node, and ties are drawn from `seed`.
PusherChoice choose_pushers(std::size_t node_count, std::span<Link> links, std::size_t pushers,
                            std::uint64_t seed);

}  // namespace hashrace::models
