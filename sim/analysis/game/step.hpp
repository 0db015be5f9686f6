// One local step of all miners at once, from races in which each tries a little more and less.
#pragma once

#include "sim/analysis/game/arena.hpp"

namespace hashrace::sim::game {

struct Probe {
  std::uint64_t blocks = 0;
  std::uint64_t stream = 0;
  double width = 1;       ///< of the moves that are tried, against the usual
  bool reprices = false;  ///< the provider sets discriminatory prices in the same step
};

struct Step {
  Profile target;  ///< the equilibrium, if payoffs went on as they do nearby
  /// The same with each of `enough_batches` parts of the draws left out in turn.
  std::vector<Profile> variants;
  double reach = 1;  ///< the part of the way to the target that the probes can vouch for
};

Step probe(Arena& arena, const Profile& profile, const Probe& how);

/// Of a figure, from its values in the variants of a step.
core::StandardError jackknife_error(std::span<const double> variants);

/// The size up to which one more transaction raises `payoff`, within whole bounds.
double climb(double least, double most, const std::function<double(double)>& payoff);

}  // namespace hashrace::sim::game
