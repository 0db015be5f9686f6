// The paper's Algorithm 1: fixed steps along the gradient of the profit, projected on [0, p_max].
#include <algorithm>
#include <cmath>
#include <numeric>

#include "models/market/market.hpp"

namespace hashrace::models {
namespace {

enum class AscentPricing { uniform, discriminatory };

/// Keeps evenly spaced steps, and doubles the spacing whenever there are too many.
class StepHistory {
 public:
  void record(const GradientStep& step) {
    last_ = step;
    if (step.iteration % stride_ != 0) return;
    steps_.push_back(step);
    if (steps_.size() <= max_steps) return;
    stride_ *= 2;
    std::erase_if(steps_, [&](const GradientStep& kept) { return kept.iteration % stride_ != 0; });
  }

  std::vector<GradientStep> finish() && {
    if (steps_.back().iteration != last_.iteration) steps_.push_back(last_);
    return std::move(steps_);
  }

 private:
  static constexpr std::size_t max_steps = 400;
  std::vector<GradientStep> steps_;
  GradientStep last_;
  std::size_t stride_ = 1;
};

double sum_of_terms(const std::vector<double>& terms) {
  return std::accumulate(terms.begin(), terms.end(), 0.0);
}

GradientStep describe_step(std::size_t iteration, const Equilibrium& at, double change) {
  const double mean_price = sum_of_terms(at.prices) / static_cast<double>(at.prices.size());
  return {iteration, at.profit, mean_price, change};
}

/// For each miner, the derivative of the profit by the price that it pays, shared or its own.
std::vector<double> ascent_direction(const Market& market, const Equilibrium& at,
                                     AscentPricing pricing) {
  std::vector<double> gradient = profit_gradient(market, at);
  if (pricing == AscentPricing::uniform) std::ranges::fill(gradient, sum_of_terms(gradient));
  return gradient;
}

/// ‖after − before‖₁ / ‖before‖₁, or 1 for a move away from prices that are all 0.
double relative_price_change(const std::vector<double>& before, const std::vector<double>& after) {
  double moved = 0;
  for (std::size_t i = 0; i < before.size(); ++i) moved += std::abs(after[i] - before[i]);
  const double size = sum_of_terms(before);
  if (size == 0) return moved > 0 ? 1 : 0;
  return moved / size;
}

/// A step can be short because the step size is. This asks, without the step size, whether any
/// allowed move of the prices would to first order gain more than `fraction` of the revenue.
bool is_stationary(const Market& market, const Equilibrium& at,
                   const std::vector<double>& direction, AscentPricing pricing, double fraction) {
  const std::size_t free_prices = pricing == AscentPricing::uniform ? 1 : at.prices.size();
  double gain = 0;
  for (std::size_t i = 0; i < free_prices; ++i) {
    gain += direction[i] * ((direction[i] > 0 ? market.max_price : 0) - at.prices[i]);
  }
  return gain <=
         fraction * std::inner_product(at.prices.begin(), at.prices.end(), at.demands.begin(), 0.0);
}

GradientAscent ascend_from(const Market& market, const GradientSettings& settings,
                           AscentPricing pricing, double start) {
  std::vector<double> prices(market.values.size(), start);
  GradientAscent ascent{equilibrium_at(market, prices)};
  Equilibrium& at = ascent.equilibrium;
  StepHistory history;
  history.record(describe_step(0, at, 0));

  std::vector<double> direction = ascent_direction(market, at, pricing);
  while (!ascent.converged && ascent.iterations < settings.max_iterations) {
    // Only overflow makes a NaN, and it leaves no direction to follow.
    if (std::ranges::any_of(direction, [](double slope) { return std::isnan(slope); })) break;
    for (std::size_t i = 0; i < prices.size(); ++i) {
      prices[i] = std::clamp(prices[i] + settings.step_size * direction[i], 0.0, market.max_price);
    }
    const double change = relative_price_change(at.prices, prices);
    at = equilibrium_at(market, prices);
    direction = ascent_direction(market, at, pricing);
    history.record(describe_step(++ascent.iterations, at, change));
    ascent.converged = change < settings.tolerance &&
                       is_stationary(market, at, direction, pricing, std::sqrt(settings.tolerance));
  }
  ascent.steps = std::move(history).finish();
  at.exhaustive = false;
  return ascent;
}

}  // namespace

// A miner off its bounds buys x_i = S − S²·p_i/a_i. Its price moves its own demand by −S²/a_i,
// which moves S, which moves each such demand by 1 − 2·S·p_j/a_j for a unit of S.
std::vector<double> profit_gradient(const Market& market, const Equilibrium& equilibrium) {
  const std::vector<double>& prices = equilibrium.prices;
  const std::vector<double>& demands = equilibrium.demands;
  const double total = equilibrium.total_demand;
  const auto responds = [&](std::size_t i) {
    return market.min_demand < demands[i] && demands[i] < market.max_demand;
  };

  double responders = 0;
  double ratios = 0;           // Σ 2·S·p_j/a_j
  double profit_by_total = 0;  // through the demands, at fixed prices
  for (std::size_t i = 0; i < prices.size(); ++i) {
    if (!responds(i)) continue;
    const double ratio = 2 * total * (prices[i] / market.values[i]);
    responders += 1;
    ratios += ratio;
    profit_by_total += (prices[i] - market.unit_cost) * (1 - ratio);
  }
  const double knock_on = profit_by_total / ((1 - responders) + ratios);

  std::vector<double> gradient = demands;
  for (std::size_t i = 0; i < prices.size(); ++i) {
    if (!responds(i)) continue;
    gradient[i] -= total * (total / market.values[i]) * (prices[i] - market.unit_cost + knock_on);
  }
  return gradient;
}

// The cap is the answer here, so starting from it would show nothing of the method.
GradientAscent ascend_uniform_price(const Market& market, const GradientSettings& settings) {
  return ascend_from(market, settings, AscentPricing::uniform, market.max_price / 2);
}

// Profit barely changes when all prices rise together, so from a lower start they creep upwards.
GradientAscent ascend_discriminatory_prices(const Market& market,
                                            const GradientSettings& settings) {
  return ascend_from(market, settings, AscentPricing::discriminatory, market.max_price);
}

}  // namespace hashrace::models
