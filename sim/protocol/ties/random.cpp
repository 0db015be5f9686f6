// Eyal and Sirer's remedy for selfish mining: each node takes each tip with the same chance.
#include "core/random.hpp"

#include "sim/protocol/ties.hpp"

namespace hashrace::sim::random_ties {

std::uint64_t rank(std::uint64_t hash, std::uint64_t secret) {
  return core::split_mix(hash ^ secret);
}

extern const TieRule rule{"random", rank};

}  // namespace hashrace::sim::random_ties
