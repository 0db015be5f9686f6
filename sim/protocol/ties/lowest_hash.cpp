// The tip with the lowest hash wins, so nodes that have seen the same tips agree.
#include "sim/protocol/ties.hpp"

namespace hashrace::sim::lowest_hash {

std::uint64_t rank(std::uint64_t hash, std::uint64_t /*secret*/) { return hash; }

extern const TieRule rule{.name = "lowest_hash", .rank = rank, .is_shared = true};

}  // namespace hashrace::sim::lowest_hash
