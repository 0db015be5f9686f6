#include "sim/estimate/predictions.hpp"

#include <algorithm>
#include <numeric>

#include "models/mining.hpp"

namespace hashrace::sim {

Predictions::Predictions(const Plan& plan) : theory(theory_for(plan)) {
  const auto& power = plan.presolved.hash_shares;
  const auto& delays = plan.presolved.delays;
  const double interval = plan.race.block_interval;
  for (std::size_t i = 0; i < power.size(); ++i) {
    win_rates.push_back(power[i] * models::survival(delays[i], interval));
    stale_rates.push_back(models::stale_rate(delays[i], interval));
  }
  shares = models::accepted_shares(power, delays, interval);
  if (!plan.presolved.forks) return;
  first_order = plan.presolved.forks->first_order;
  for (MinerId i = 0; i < plan.race.lags.size(); ++i) {
    const double lag = plan.presolved.mean_lag(plan.roster.miners[i]);
    first_order[i] = std::min(1.0, first_order[i] + lag / interval);
  }
}

std::optional<double> overall_rate(const Plan& plan, std::span<const double> rates) {
  if (rates.empty()) return std::nullopt;
  const auto& power = plan.presolved.hash_shares;
  return std::min(1.0, std::inner_product(power.begin(), power.end(), rates.begin(), 0.0));
}

}  // namespace hashrace::sim
