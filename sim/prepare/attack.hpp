// A double spend, ready to be attempted: the theory that bounds it, and how to draw its blocks.
#pragma once

#include "sim/engine/attempts.hpp"
#include "sim/prepare/roster.hpp"

namespace hashrace::sim {

/// What is known of the chance at some number of confirmations, before simulating.
struct Odds {
  std::uint64_t confirmations = 0;
  double least = 0;  ///< with no delay
  double most = 1;   ///< with the longest delay between all honest miners
  double nakamoto = 0;

  std::optional<double> exact() const {
    return least == most ? std::optional(least) : std::nullopt;
  }
};

struct AttackPlan {
  Race race;                    ///< in whose routes the attacker is no way through
  bool always_wins = false;     ///< then nothing is attempted
  std::vector<Odds> curve;      ///< by rising confirmations, the scenario's own among them
  std::size_t asked = 0;        ///< the index of those
  std::vector<Attack> attacks;  ///< for each of the curve
  /// The confirmations needed lie between these, where they are known.
  std::optional<std::uint64_t> fewest_needed;
  std::optional<std::uint64_t> most_needed;
  std::vector<std::uint64_t> probes;  ///< those of the curve that narrow this down
};

/// `race` is the scenario's own. Without `whole_curve` only what the figures need is attempted.
/// Adds to the roster's notes, and throws InputError for an attacker that cannot be one.
AttackPlan plan_attack(const Scenario& scenario, Roster& roster, const Race& race,
                       bool whole_curve);

}  // namespace hashrace::sim
