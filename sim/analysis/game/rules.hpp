// The game in the race: who plays, what each may choose, and when two choices count as near.
#pragma once

#include "sim/analysis/analysis.hpp"

namespace hashrace::sim::game {

inline constexpr auto choice_names = keys::names("demand", "transactions");

struct Settings {
  Location where;
  std::vector<std::string> choose;
  std::uint64_t max_transactions = 10'000;
  double tolerance = 0.001;
  std::optional<std::uint64_t> blocks;

  bool chooses_demand() const { return std::ranges::count(choose, choice_names[0]) > 0; }
  bool chooses_size() const { return std::ranges::count(choose, choice_names[1]) > 0; }
};

KeyRow<Scenario> key();

inline constexpr std::size_t most_miners = 1000;
inline constexpr std::size_t most_kinds = 16;

/// A miner that earns less than this part of the mean income is judged as if it earned that much.
/// Otherwise one that stays out could be faulted for the smallest gain.
inline constexpr double least_income = 0.05;

/// Everyone's choices. Each list has an entry for each miner.
struct Profile {
  std::vector<double> powers;  ///< the demands; without a market, the hash shares
  std::vector<double> sizes;
  std::vector<double> prices;  ///< 0 without a market

  double total() const;
  void fields(auto& archive) { archive(powers, sizes, prices); }
};

/// Miners of one kind with the same price and choices, in order. The first is tried for them all.
using Team = std::vector<MinerId>;

/// For each miner a number, which is the same for those that face the same game. Throws InputError
/// past the limits.
std::vector<std::size_t> kinds_of(const Scenario& scenario, const Roster& roster);

class Rules {
 public:
  /// The plan must outlive this object.
  explicit Rules(const Plan& its_plan);

  const Plan& plan;
  const Scenario& scenario;
  const Settings& settings;
  const std::vector<std::size_t> kinds;
  const bool demands;  ///< these two are what miners choose
  const bool sizes;
  const models::Market market;  ///< if there is one

  /// The blocks in each race at the end of a search, and at its start.
  std::uint64_t effort() const;
  std::uint64_t fewest_blocks() const { return std::max(effort() / 64, enough_batches); }

  std::vector<Team> teams(const Profile& profile) const;
  double pay(double size) const { return block_pay(scenario, size); }
  double largest_size() const { return static_cast<double>(settings.max_transactions); }
  double most_demand(const Profile& profile, MinerId miner) const {
    return market.most_demand(miner, profile.prices[miner]);
  }
  double bounded_demand(const Profile& profile, MinerId miner, double demand) const {
    return std::clamp(demand, market.min_demand, most_demand(profile, miner));
  }
  double profit(const Profile& profile) const;

  /// A move of one unit from a usual peak loses about the tolerance. The unit of size is on the
  /// scale of log_size().
  double share_unit(double share) const;
  double size_unit() const;
  static double log_size(double size);
  /// Whole, and within its bounds.
  double size_at(double log_size) const;

  /// Whether a miner buys the least that it may, and that is next to nothing.
  bool stays_out(const Profile& profile, MinerId miner) const;

  /// In units, between the choices of two miners in two profiles.
  double distance(const Profile& a, MinerId of_a, const Profile& b, MinerId of_b) const;

  /// Joins teams of one kind whose choices are near.
  void tidy(Profile& profile) const;
};

}  // namespace hashrace::sim::game
