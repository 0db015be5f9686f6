// The verdict on an equilibrium: whether any move that was tried gains more than is allowed.
#pragma once

#include "sim/show/case.hpp"

namespace hashrace::sim {

extern const VerdictKind equilibrium_verdict;

/// A move's gain beside what its miner may leave.
struct Trial {
  Measured gain;
  core::StandardError error;
  double allowed = 0;

  double excess() const { return gain->mean - allowed; }

  /// Over the blocks run so far, for this gain to leave no doubt.
  double growth_needed() const;
};

struct Weighing {
  Verdict verdict = Verdict::agrees;
  double p_value = 1;
  /// The trial that decides: the greatest gain if the equilibrium fails, the hardest to settle if
  /// that is in doubt, and otherwise the nearest to a gain.
  std::size_t decisive = 0;
};

/// Needs a trial. `looks` is how many such sets of trials share the significance level.
Weighing weigh(std::span<const Trial> trials, std::size_t looks);

/// That verdict in words; empty if there is none.
Phrase describe_equilibrium(const Shown& shown);

/// If the point has a verdict on the equilibrium already, the worse one stays.
void add_equilibrium_verdict(Validation validation, PointResult& result);

}  // namespace hashrace::sim
