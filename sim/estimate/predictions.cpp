#include "sim/estimate/predictions.hpp"

#include <algorithm>
#include <numeric>

#include "models/mining.hpp"

namespace hashrace::sim {

Predictions::Predictions(const Plan& plan) {
  const auto& power = plan.presolved.hash_shares;
  const auto& delays = plan.presolved.delays;
  const double interval = plan.race.block_interval;
  for (std::size_t i = 0; i < power.size(); ++i) {
    win_rates.push_back(power[i] * models::survival(delays[i], interval));
    stale_rates.push_back(models::stale_rate(delays[i], interval));
  }
  shares = models::accepted_shares(power, delays, interval);
  if (plan.race.orphaning == Orphaning::longest_chain && plan.race.deviants.empty()) {
    first_order = models::first_order_stale_rates(power, delays, interval);
  }
}

std::optional<double> overall_rate(const Plan& plan, std::span<const double> rates) {
  if (rates.empty()) return std::nullopt;
  const auto& power = plan.presolved.hash_shares;
  return std::min(1.0, std::inner_product(power.begin(), power.end(), rates.begin(), 0.0));
}

std::optional<double> selfish_share(const Plan& plan, MinerId miner) {
  const Race& race = plan.race;
  if (race.deviants.size() != 1 || race.deviants[0].miner != miner) return std::nullopt;
  if (plan.roster.miners[miner].group->strategy.rule->name != "selfish") return std::nullopt;
  const auto& gamma = race.deviants[0].gamma;
  const double alpha = race.hash_shares[miner];
  const bool instant = std::ranges::max(plan.presolved.delays) == 0;
  if (alpha >= 0.5 || !instant || (!gamma && race.network)) return std::nullopt;
  // Without a graph, the rival's block reaches everyone before the reply can: γ is 0.
  return models::selfish_share(alpha, gamma.value_or(0));
}

}  // namespace hashrace::sim
