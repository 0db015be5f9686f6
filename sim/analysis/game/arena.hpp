// The races that a search asks for, as jobs.
#pragma once

#include <mutex>

#include "sim/analysis/game/rules.hpp"
#include "sim/analysis/payoff/payoff.hpp"
#include "sim/analysis/search.hpp"

namespace hashrace::sim::game {

/// A race. Those of one stream and length share their draws.
struct Bout {
  std::vector<double> powers;
  std::vector<double> sizes;
  std::vector<Team> subjects;  ///< whose takings are wanted, each as one miner
  std::uint64_t stream = 0;
  std::uint64_t blocks = 0;
};

/// The race in which only `miner` has changed its choices, and is the only subject.
Bout moved(const Profile& profile, MinerId miner, double power, double size);

/// A subject's takings, in each of at least `enough_batches` replications.
using Sample = std::vector<Takings>;

class Arena {
 public:
  Arena(const Rules& its_rules, const DoSearchJobs& jobs) : rules(its_rules), jobs_(jobs) {}

  const Rules& rules;

  /// One that no race has had. None has the draws of the scenario's own replications.
  std::uint64_t fresh_stream() { return streams_++; }

  /// For each bout, a sample for each of its subjects.
  std::vector<std::vector<Sample>> play(std::span<const Bout> bouts);

  std::uint64_t blocks_played() const { return blocks_; }

 private:
  const DoSearchJobs& jobs_;
  std::uint64_t streams_ = 0;
  std::uint64_t blocks_ = 0;
};

/// Does the jobs of an Arena. Threads share it.
class Referee {
 public:
  std::string report_on(const Plan& plan, std::string_view task, const PlayOptions& options) const;

 private:
  Race race_for(const Plan& plan, const Bout& bout) const;
  Player player_for(const Scenario& scenario, const MinerGroup& group, double share) const;

  mutable std::mutex mutex_;
  /// Of strategies that are solved for a hash share, by its percent.
  mutable std::map<std::pair<const MinerGroup*, long>, Player> players_;
};

}  // namespace hashrace::sim::game
