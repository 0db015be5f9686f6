// How a miner under the longest-chain rule decides what to publish and what to mine on.
//
// To add a strategy, write its two functions in a file of their own, and list it here and in
// strategy.cpp.
#pragma once

#include <span>
#include <string_view>

#include "sim/engine/block.hpp"

namespace hashrace::sim {

/// What the miner knows, the new block included.
struct Standing {
  Height own = 0;      ///< of the block that it mines on
  Height visible = 0;  ///< of the highest public block that it has heard of or published
  bool tied = false;   ///< it has published a block to match a rival's at that height
};

struct Move {
  bool adopt = false;     ///< give up its own branch for the block that it just heard of
  Height publish_to = 0;  ///< publish its withheld blocks up to this height
};

struct Strategy {
  std::string_view name;
  Move (*on_found)(const Standing&);
  Move (*on_heard)(const Standing&);  ///< called only for a block that raises `visible`
};

extern const Strategy honest;
extern const Strategy eyal_sirer;

std::span<const Strategy* const> strategies();

}  // namespace hashrace::sim
