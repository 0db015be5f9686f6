// One point of a study, ready to be raced.
#pragma once

#include <deque>
#include <mutex>
#include <set>

#include "sim/engine/race.hpp"
#include "sim/prepare/presolve.hpp"
#include "sim/scenario/study.hpp"

namespace hashrace::sim {

/// This many independent pieces of a run give a spread that can be relied on.
inline constexpr std::uint64_t enough_batches = 16;

/// An analysis of one point. A plan only holds it, for those that play and measure the race.
class Inquiry;
struct Grouping;

struct Plan {
  const Scenario* scenario = nullptr;
  std::shared_ptr<const Scenario>
      own_scenario;  ///< that one, if a Search chose it over the study's
  Roster roster;
  Presolved presolved;
  Race race;
  std::vector<std::shared_ptr<const Inquiry>> inquiries;
  std::shared_ptr<const Grouping> grouping;  ///< outside sweeps, if any miners share a row
  std::string settled;                       ///< the outcome of its Search, once that is done
  std::map<const MinerGroup*, double> measured_gammas;  ///< see ties.hpp
  std::vector<double> exposures;                        ///< as in Tally
  std::set<MinerId> asked_about;  ///< by a question, so that they keep their rows
  bool splits_losses =
      false;  ///< into lag and forks, since a miner lags at some point of the study

  /// What a miner's strategy plans by: its keys, and any γ that was measured for it.
  ParameterValues strategy_values(MinerId miner, const Chosen<Strategy>& strategy) const;
  ParameterValues strategy_values(MinerId miner) const {
    return strategy_values(miner, roster.miners[miner].group->main_strategy());
  }
  /// The first of those with the most hash power.
  MinerId largest_miner() const;
  /// What a steady miner pays for its hash power in a block interval: to a market, or as its cost.
  double bill(MinerId miner) const;
  /// These two hold whoever has the hash power. Under the second, no block goes stale.
  bool can_fork() const;
  bool is_honest_without_delay() const { return !can_fork() && race.lags.empty(); }
};

/// The plan's race, if its miners had these shares. Its deviants lack their theories. With
/// `scouts`, those play for the strategies that have them.
Race race_of(const Plan& plan, const std::vector<double>& hash_shares, bool scouts = false);

/// The plan on another draw of its network, as far as playing needs it.
Plan on_draw(const Plan& plan, std::uint64_t draw);

/// With all that follows from it. The race must have its deviants.
void set_network(Race& race, std::shared_ptr<const RelayNetwork> network);

/// An analysis's part in the making of a plan.
struct Planner {
  /// Throws InputError for miners that it cannot take, before anything is solved.
  void (*admit)(const Scenario& scenario, const Roster& roster) = nullptr;
  /// Null where it does not apply. It may add observations to the race, and notes to the roster.
  std::shared_ptr<const Inquiry> (*prepare)(Plan& plan, const Study& study) = nullptr;
};

/// A study's plans, each made when a thread first needs it. The study and the planners must outlive
/// them.
class Plans {
 public:
  Plans(const Study& study, std::span<const Planner> planners, SetUp* set_up = nullptr,
        unsigned threads = 1)
      : study_(study),
        planners_(planners),
        set_up_(set_up != nullptr ? *set_up : unobserved_),
        slots_(study.points.size()),
        has_lags_(has_lags(study)) {
    set_up_.points = slots_.size();
    set_up_.threads = std::max(1U, threads);
  }

  const Study& study() const { return study_; }

  /// Throws InputError for a point that cannot be laid out or solved. `known` saves working out
  /// what another process has presolved.
  const Plan& at(std::size_t point, std::optional<Presolved> known = std::nullopt);

  /// Replaces a plan by the one that its Search ended in, at the same address. Nobody may be
  /// playing the first. `begin` gets it, and gives the next one its scenario and its roster. It
  /// returns what miners buy if it decides that.
  const Plan& settle(
      std::size_t point, const std::string& outcome,
      const std::function<std::optional<Purchases>(const Plan& first, Plan& next)>& begin);

  /// Frees a plan that nothing refers to any more. Asked for again, it is made again.
  void release(std::size_t point);

 private:
  struct Slot {
    std::mutex mutex;
    std::optional<Plan> plan;
  };

  static bool has_lags(const Study& study);
  /// `plan` has its scenario, its roster and all that is presolved.
  Plan completed(Plan plan) const;

  const Study& study_;
  std::span<const Planner> planners_;
  SetUp unobserved_;
  SetUp& set_up_;
  std::deque<Slot> slots_;
  bool has_lags_;
};

}  // namespace hashrace::sim
