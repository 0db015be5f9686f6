#include "sim/analysis/game/rules.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "sim/prepare/market.hpp"
#include "sim/show/number_format.hpp"

namespace hashrace::sim::game {
namespace {

/// Keeps the scale of sizes finite at 0.
constexpr double size_offset = 10;

/// Miners with a strategy are alike only within their entry.
auto likeness(const Settings& settings, const Scenario& scenario, const Roster& roster,
              MinerId id) {
  const Miner& miner = roster.miners[id];
  const MinerGroup& group = *miner.group;
  const bool priced = scenario.market && scenario.market->pricing == Pricing::fixed;
  return std::tuple(is_deviant(group.strategy.rule) ? &group : nullptr,
                    settings.chooses_size() ? 0 : miner.transactions, group.delay, group.lag,
                    group.budget, scenario.market ? 0 : group.hash_power,
                    settings.chooses_demand() ? std::nullopt : group.demand,
                    priced && !group.price ? scenario.market->price : group.price,
                    roster.network ? roster.network->senders[id].node : 0);
}

}  // namespace

double Profile::total() const { return std::accumulate(powers.begin(), powers.end(), 0.0); }

std::vector<std::size_t> kinds_of(const Scenario& scenario, const Roster& roster) {
  const Settings& settings = *scenario.asked.find<Settings>();
  if (roster.miners.size() > most_miners) {
    throw InputError(settings.where, "game",
                     fmt::format("takes up to {} miners, and there are {}; use fewer",
                                 whole(most_miners), whole(roster.miners.size())));
  }
  std::map<decltype(likeness(settings, scenario, roster, 0)), std::size_t> known;
  std::vector<std::size_t> kinds;
  kinds.reserve(roster.miners.size());
  for (MinerId id = 0; id < roster.miners.size(); ++id)
    kinds.push_back(
        known.try_emplace(likeness(settings, scenario, roster, id), known.size()).first->second);
  if (known.size() > most_kinds) {
    throw InputError(
        settings.where, "game",
        fmt::format(
            "takes up to {} unlike miners, and there are {}; use fewer, or make groups with "
            "'count' whose members share {}",
            most_kinds, known.size(), roster.network ? "a node and a block size" : "a block size"));
  }
  return kinds;
}

Rules::Rules(const Plan& its_plan)
    : plan(its_plan),
      scenario(*plan.scenario),
      settings(*scenario.asked.find<Settings>()),
      kinds(kinds_of(scenario, plan.roster)),
      demands(settings.chooses_demand()),
      sizes(settings.chooses_size()),
      market(scenario.market ? market_of(scenario, plan.roster) : models::Market()) {}

/// Moves that matter shrink with the root of the tolerance, and a gain's variance with the move.
std::uint64_t Rules::effort() const {
  const double usual = 16e6 * std::pow(Settings().tolerance / settings.tolerance, 1.5);
  return settings.blocks.value_or(
      static_cast<std::uint64_t>(std::round(std::clamp(usual, 5e5, 1e12))));
}

std::vector<Team> Rules::teams(const Profile& profile) const {
  std::map<std::tuple<std::size_t, double, double, double>, std::size_t> known;
  std::vector<Team> all;
  for (MinerId id = 0; id < kinds.size(); ++id) {
    const auto [entry, added] = known.try_emplace(
        {kinds[id], profile.prices[id], profile.powers[id], profile.sizes[id]}, all.size());
    if (added) all.emplace_back();
    all[entry->second].push_back(id);
  }
  return all;
}

double Rules::profit(const Profile& profile) const {
  return models::sales_at(market, profile.prices, profile.powers).profit;
}

double Rules::share_unit(double share) const {
  const double least = least_income / static_cast<double>(kinds.size());
  return std::sqrt(settings.tolerance * std::max(share, least) * std::max(1 - share, least));
}

double Rules::size_unit() const { return std::min(0.5, std::sqrt(5 * settings.tolerance)); }

double Rules::log_size(double size) { return std::log(size + size_offset); }

double Rules::size_at(double log_size) const {
  return std::clamp(std::round(std::exp(log_size) - size_offset), 0.0, largest_size());
}

bool Rules::stays_out(const Profile& profile, MinerId miner) const {
  const double power = profile.powers[miner];
  return power == 0 || (demands && power == scenario.market->min_demand &&
                        power * static_cast<double>(kinds.size()) < least_income * profile.total());
}

/// The size of a block that is hardly ever found does not count.
double Rules::distance(const Profile& a, MinerId of_a, const Profile& b, MinerId of_b) const {
  const double first = a.powers[of_a] / a.total();
  const double second = b.powers[of_b] / b.total();
  const double apart = std::abs(first - second) / share_unit(std::midpoint(first, second));
  if (stays_out(a, of_a) && stays_out(b, of_b)) return apart;
  return std::max(apart, std::abs(log_size(a.sizes[of_a]) - log_size(b.sizes[of_b])) / size_unit());
}

void Rules::tidy(Profile& profile) const {
  std::vector<Team> all = teams(profile);
  for (std::size_t i = 0; i < all.size(); ++i) {
    for (std::size_t j = 0; j < i && !all[i].empty(); ++j) {
      if (all[j].empty()) continue;
      const MinerId a = all[i].front();
      const MinerId b = all[j].front();
      if (kinds[a] != kinds[b] || distance(profile, a, profile, b) > 1 ||
          std::abs(profile.prices[a] - profile.prices[b]) > 1e-3 * profile.prices[a] ||
          (!demands && profile.powers[a] != profile.powers[b]))
        continue;
      const double weight =
          static_cast<double>(all[i].size()) / static_cast<double>(all[i].size() + all[j].size());
      const double power = std::lerp(profile.powers[b], profile.powers[a], weight);
      const double size = std::round(std::lerp(profile.sizes[b], profile.sizes[a], weight));
      std::ranges::copy(std::exchange(all[i], {}), std::back_inserter(all[j]));
      for (const MinerId id : all[j]) {
        profile.prices[id] = profile.prices[b];
        profile.powers[id] = demands ? bounded_demand(profile, id, power) : power;
        profile.sizes[id] = size;
      }
    }
  }
}

}  // namespace hashrace::sim::game
