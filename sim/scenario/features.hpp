// A feature is something that a scenario turns on, and that may not work beside another. Each says
// what it needs; any two that ask nothing of each other work together.
#pragma once

#include "sim/scenario/scenario.hpp"

namespace hashrace::sim {

class Section;

/// What happens where a need is not met.
enum class Outcome {
  refused,
  noted,
  unread,  ///< the other feature's key does not apply, which a sweep may allow at some points
};

struct Need {
  std::vector<std::string_view> without;  ///< the names of the features that must be off
  std::string_view words;  ///< the reason or the note; for `unread`, when the other key does apply
  Outcome outcome = Outcome::refused;
  bool (*matters)(const Scenario&) = nullptr;  ///< by default, always
};

/// The needs that many features have.
namespace needs {

inline Need fixed_shares(std::string_view why) { return {{"schedule", "hop"}, why}; }
inline Need honest_miners(std::string_view why) { return {{"withholding"}, why}; }
inline Need fixed_difficulty(std::string_view why) { return {{"retarget"}, why}; }
inline Need sampled_work(std::string_view note) { return {{"real_work"}, note, Outcome::noted}; }

}  // namespace needs

/// Whether a feature can do with the window rule, under which the chain has no branches.
enum class RealForks { optional, preferred, needed };

struct Feature {
  std::string_view name;
  std::string_view title;  ///< in a sentence
  std::string_view key;    ///< that turns it on; `miners.` stands for any entry
  /// One of these, of which the second is for a miner's key. With neither, it is on if its key is
  /// written.
  bool (*is_on)(const Scenario&) = nullptr;
  bool (*is_on_for)(const MinerGroup&, const Scenario&) = nullptr;
  RealForks real_forks = RealForks::optional;
  std::vector<Need> needs;
};

/// When a miner's keys for its hash power apply.
inline constexpr std::string_view without_market =
    "without a market, in which miners buy their power";

/// The race's own features, and then those of the analyses.
std::vector<Feature> features_with(std::vector<Feature> of_analyses);

/// Whether some feature is on that the window rule cannot have, or is a poor default for.
bool wants_branches(const Scenario& scenario);

/// Refuses or notes each need that is not met.
void check_features(const Section& top, const Scenario& scenario);

/// The refusal of a market that names no model, and that the theory of real forks cannot solve.
std::string no_market_model(std::string_view why);

/// Only set-up can tell that latencies are random. Throws InputError if a feature needs them fixed.
void check_random_latencies(const Scenario& scenario);

}  // namespace hashrace::sim
