// Which tip a node takes among those of equal work that it has seen, its own included.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

namespace hashrace::sim {

struct TieRule {
  std::string_view name;
  /// A node takes the tip with the lowest rank, and passes on all that tie. `hash` is the most
  /// significant part of a block's, and `secret` is a random number of the node's own. Without a
  /// rank, a node keeps the first that it saw, and passes on no other.
  std::uint64_t (*rank)(std::uint64_t hash, std::uint64_t secret) = nullptr;
  bool is_shared = false;  ///< all nodes rank alike

  /// Whether each side of a tie has the same chance, whichever came first.
  bool is_even() const { return rank != nullptr; }
};

/// The first is the default.
std::span<const TieRule* const> tie_rules();

}  // namespace hashrace::sim
