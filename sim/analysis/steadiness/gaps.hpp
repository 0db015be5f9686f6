// The gaps between accepted blocks, and the difficulties of those blocks.
#pragma once

#include "sim/engine/race.hpp"

namespace hashrace::sim::steadiness {

/// A gap is long above this many block intervals.
inline constexpr double long_gap = 6;

/// Sums over the accepted blocks of a batch. A block's gap is the time since its parent, and its
/// difficulty is a multiple of the first. Resume files store them in this order.
struct GapSums {
  double gaps = 0;
  double gap_squares = 0;
  std::uint64_t long_gaps = 0;
  double difficulties = 0;
  double difficulty_squares = 0;

  void fields(auto& archive) {
    archive(gaps, gap_squares, long_gaps, difficulties, difficulty_squares);
  }
};

Observation observing_gaps();

/// For each batch.
std::vector<GapSums> gaps_in(const Tally& tally);

}  // namespace hashrace::sim::steadiness
