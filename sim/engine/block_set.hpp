#pragma once

#include <algorithm>
#include <vector>

#include "sim/protocol/block.hpp"

namespace hashrace::sim {

/// Some of the recent blocks.
class BlockSet {
 public:
  bool contains(BlockId id) const { return std::ranges::binary_search(ids_, id); }
  void insert(BlockId id) {
    const auto place = std::ranges::lower_bound(ids_, id);
    if (place == ids_.end() || *place != id) ids_.insert(place, id);
  }
  void forget_before(BlockId first) {
    ids_.erase(ids_.begin(), std::ranges::lower_bound(ids_, first));
  }

 private:
  std::vector<BlockId> ids_;  ///< in order
};

}  // namespace hashrace::sim
