// The check of a profile over each miner's whole range, on draws that nothing else has used.
#pragma once

#include "sim/analysis/game/arena.hpp"
#include "sim/analysis/payoff/equilibrium.hpp"

namespace hashrace::sim::game {

/// What the first of a team tries, while all others stay put.
struct Move {
  std::size_t team = 0;
  double power = 0;
  double size = 0;
  /// To the next moves of its grid, in the share and in Rules::log_size; 0 unless it is far away.
  double share_gap = 0;
  double size_gap = 0;
  std::size_t rounds = 0;  ///< that it has played
  core::PairedSums sums;   ///< its takings, with those of staying put
  Trial trial;

  /// As a multiple of what its miner may leave.
  double relative(double gain) const { return gain / trial.allowed; }
};

/// Near choices, a grid over each range, and with two choices a grid over both.
std::vector<Move> first_moves(const Rules& rules, const Profile& profile, std::size_t index,
                              const Team& team);

/// Those around a far move, at half its gaps.
std::vector<Move> moves_around(const Rules& rules, const Profile& profile, const Team& team,
                               const Move& move);

struct Check {
  Profile profile;
  std::vector<Team> teams;
  std::vector<Move> moves;  ///< none if nobody has a choice that matters
  Weighing weighing;
  core::Estimate regret;  ///< the greatest gain, or 0, as a multiple of what its miner may leave

  bool fails() const { return weighing.verdict == Verdict::differs; }
};

/// A rough check looks only for large gains. A thorough one plays each move until it is known to
/// gain less than the tolerance, or more, or its blocks run out.
Check check(Arena& arena, const Profile& profile, bool thorough, std::size_t points);

}  // namespace hashrace::sim::game
