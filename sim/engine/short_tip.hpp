#pragma once

#include "sim/protocol/block.hpp"

namespace hashrace::sim {

/// A tip at a fixed difficulty. There each block is as much work as any other, so work can be
/// counted in blocks.
struct ShortTip {
  BlockId id = 0;
  Height work = 0;
};

}  // namespace hashrace::sim
