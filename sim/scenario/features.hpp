// What happens when two features meet: they work together, they work with a note, or they are
// refused. features.cpp has the one table, in which every pair has an entry.
#pragma once

#include "sim/scenario/scenario.hpp"

namespace hashrace::sim {

class Section;

enum class Feature {
  window,
  market,
  fork_market,
  gradient,
  graph,
  drawn_hops,
  retarget,
  schedule,
  hop,
  uncles,
  withholding,
  optimal,
  gamma,
  rivals,
  real_work,
  precision,
  deviations,
  double_spend,
  demands,
  game,
  hypothesis,
  cost,
  luck,
};

// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): ordered as the table reads
struct FeatureInfo {
  Feature feature;
  std::string_view title;  ///< in a sentence
  std::string_view key;    ///< that turns it on; `miners.` stands for any entry
  /// One of these, of which the second is for a miner's key; or neither, if only set-up can tell.
  bool (*is_on)(const Scenario&) = nullptr;
  bool (*is_on_for)(const MinerGroup&, const Scenario&) = nullptr;
  bool prefers_branches = false;  ///< it makes longest_chain the default, though it can do without
};

/// In the order of the enumeration.
std::span<const FeatureInfo> features();

enum class Outcome {
  works,
  noted,
  refused,
  unread,  ///< the second one's key does not apply, which a sweep may allow at some points
};

/// For each pair of one of `these` and one of `those`.
struct Meeting {
  std::vector<Feature> these;
  Outcome outcome;
  std::vector<Feature> those;
  std::string_view words;       ///< the note, or the reason; for `unread`, when the key does apply
  std::vector<Feature> unless;  ///< any of these makes a note untrue
};

std::span<const Meeting> meetings();

/// Throws std::logic_error unless the table has just one entry for the pair.
const Meeting& meeting_of(Feature a, Feature b);

/// Whether some feature is on that the window rule cannot have, or is a poor default for.
bool wants_branches(const Scenario& scenario);

/// Refuses and notes as the table says.
void check_features(const Section& top, const Scenario& scenario);

/// The refusal of a market that names no model, and that the theory of real forks cannot solve.
std::string no_market_model(std::string_view why);

/// For a feature that only set-up finds to be on. Throws InputError if it is refused.
void check_feature(Feature found, const Scenario& scenario);

}  // namespace hashrace::sim
