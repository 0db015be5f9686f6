#include "models/forks/prediction.hpp"

#include <cmath>
#include <limits>
#include <numeric>

namespace hashrace::models {
namespace {

/// What the third order takes or adds is at most this times ρ² of a rate.
constexpr double third_order = 0.45;

/// Where work breaks ties, a miner's rate moves by at most this times the chance that its block is
/// in a fork, s + S, times that of the fork going on, S.
constexpr double broken_ties = 1.5;

/// Under even ties, a small and distant miner has no second term but does have a third. So ρ counts
/// as at least this times s₁.
constexpr double least_even_ratio = 1.25;

/// Unequal lags change who forks with whom, and who decides. That moves a rate by at most this
/// times s + S, times the part by which the miners' chances to get a block out differ.
constexpr double unequal_lags = 0.8;
/// The same for the overall rate, in which most of that cancels.
constexpr double unequal_lags_overall = 0.3;
/// And it moves the loss to lag by at most this times s + S of itself.
constexpr double shifted_lags = 0.3;

double square(double x) { return x * x; }

/// The standard error of a rate, from those of its terms.
double rate_error(const StaleSeries& series, const StaleSeries& error, double speed) {
  const StaleSeries scaled = error.scaled(speed);
  return std::hypot(scaled.first, scaled.second / square(1 + series.ratio(speed)));
}

double mean_of(std::span<const double> values, std::span<const double> hash_shares) {
  return std::inner_product(hash_shares.begin(), hash_shares.end(), values.begin(), 0.0);
}

double lagged_rate(const Lags& lags, std::size_t miner, double unlagged, double forked,
                   std::span<const LagEffect> effects) {
  return lags.mean(miner, [&](std::size_t k) {
    const double rate = std::lerp(forked, unlagged, effects[k].overlap);
    return std::max(effects[k].lost, rate + (1 - rate) * (1 - effects[k].factor));
  });
}

std::optional<Adapted> lagged_speed(std::span<const StaleSeries> series,
                                    std::span<const double> hash_shares, const Lags& lags,
                                    double aim) {
  const std::vector<LagClass> classes = lags.classes(hash_shares);
  std::vector<double> rates(series.size());
  const auto accepted = [&](double speed) {
    for (std::size_t i = 0; i < rates.size(); ++i) rates[i] = series[i].rate(speed);
    const double forked = mean_of(rates, hash_shares);
    const std::vector<LagEffect> effects = lag_effects(classes, speed, forked);
    for (std::size_t i = 0; i < rates.size(); ++i)
      rates[i] = lagged_rate(lags, i, rates[i], forked, effects);
    return speed * (1 - mean_of(rates, hash_shares));
  };
  return speed_that_accepts(aim, [&](double speed) {
    const double step = 1e-6 * speed;
    const double blocks = accepted(speed);
    return std::pair(blocks, (accepted(speed + step) - blocks) / step);
  });
}

/// `found` is of the same race without lag, at a speed that may be off by the part `off_speed`.
void add_lags(ForkPrediction& found, std::span<const double> hash_shares, const ForkRules& rules,
              double speed, double off_speed) {
  const std::size_t miners = hash_shares.size();
  const Lags& lags = rules.lags;
  LagPrediction& lag = found.lag;
  lag.unlagged = found.stale_rates;
  const double forked = mean_of(lag.unlagged, hash_shares);
  const std::vector<LagClass> classes = lags.classes(hash_shares);
  const std::vector<LagEffect> effects = lag_effects(classes, speed, forked);
  std::vector<double> factors;
  double least = std::numeric_limits<double>::infinity();
  double most = 0;
  double worst = 0;  // of the rates without lag
  for (std::size_t i = 0; i < miners; ++i) {
    found.stale_rates[i] = lagged_rate(lags, i, lag.unlagged[i], forked, effects);
    lag.losses.push_back(lags.mean(i, [&](std::size_t k) { return effects[k].lost; }));
    factors.push_back(lags.mean(i, [&](std::size_t k) { return effects[k].factor; }));
    if (hash_shares[i] > 0) worst = std::max(worst, lag.unlagged[i]);
  }
  for (std::size_t k = 0; k < classes.size(); ++k) {
    if (classes[k].share == 0) continue;
    least = std::min(least, effects[k].factor);
    most = std::max(most, effects[k].factor);
  }
  const double mean_factor = mean_of(factors, hash_shares);
  double spread = 0;
  for (std::size_t i = 0; i < miners; ++i)
    spread += hash_shares[i] * std::abs(factors[i] - mean_factor);
  const double accepted = 1 - mean_of(found.stale_rates, hash_shares);
  // Lags start with each accepted block, so their loss is as uncertain as the pace of those.
  const double off_pace = off_speed + (forked < 1 ? found.margins.back() / (1 - forked) : 0);

  // Under even ties, even a common lag matters: a miner may hear of a rival before it mines on.
  const double waited =
      rules.ties == Ties::even ? std::min(speed * classes.back().lag, 2 * worst) : 0;

  const auto add_margins = [&](std::size_t i, double unlagged, double lost, double factor) {
    const double unequal = 1 - std::min(least, factor) / std::max(most, factor);
    const double in_fork = unlagged + forked;
    const double mixed =
        (i < miners ? unequal_lags * (unequal + waited) : unequal_lags_overall * unequal) *
        in_fork * std::max(factor, mean_factor);
    lag.margins.push_back(std::min(mixed, shifted_lags * in_fork * lost) + off_pace * lost);
    lag.fork_margins.push_back(mixed + found.margins[i]);
    found.margins[i] += mixed + off_pace * lost;
    return mixed;
  };
  for (std::size_t i = 0; i < miners; ++i) {
    const double mixed = add_margins(i, lag.unlagged[i], lag.losses[i], factors[i]);
    const double by_lag = mixed + off_speed * (std::abs(factors[i] - mean_factor) + spread);
    double& gain = found.gain_margins[i];
    gain = accepted > 0 ? gain * std::max(1.0, factors[i] / mean_factor) + by_lag / accepted : 1;
  }
  add_margins(miners, forked, mean_of(lag.losses, hash_shares), mean_factor);
}

}  // namespace

ForkPrediction predict_forks(const SampledSeries& terms, std::span<const double> hash_shares,
                             const std::optional<Adaptation>& adaptation, const ForkRules& rules) {
  const std::vector<StaleSeries>& series = terms.series;
  const std::size_t miners = series.size();
  std::optional<Adapted> adapted;
  if (adaptation) {
    adapted = rules.lags.empty() ? adapted_speed(series, hash_shares, adaptation->aim)
                                 : lagged_speed(series, hash_shares, rules.lags, adaptation->aim);
  }
  const double speed = adapted ? adapted->speed : 1;
  ForkPrediction found{.first_order = std::vector<double>(miners),
                       .stale_rates = std::vector<double>(miners),
                       .gain_margins = std::vector<double>(miners),
                       .margins = std::vector<double>(miners + 1),
                       .speed = speed};
  if (adaptation && !adapted) found.speed = std::numeric_limits<double>::infinity();

  const double least_ratio = rules.ties == Ties::even ? least_even_ratio * speed : 0;
  const auto third = [&](std::size_t i) {
    return square(std::max(series[i].ratio(speed), least_ratio * series[i].first));
  };
  double overall = 0;
  double mean_square = 0;  // of ρ, over stale blocks
  for (std::size_t i = 0; i < miners; ++i) {
    found.first_order[i] = std::min(1.0, series[i].first);
    found.stale_rates[i] = series[i].rate(speed);
    overall += hash_shares[i] * found.stale_rates[i];
    mean_square += hash_shares[i] * found.stale_rates[i] * third(i);
  }
  const double mean_third = mean_square;
  if (overall > 0) mean_square /= overall;
  // How far the miners lie from the mean, in their rates and in the size of their third orders.
  const auto gaps = [&](std::size_t i) {
    const double rate = found.stale_rates[i];
    return std::pair(std::abs(rate - overall), std::abs(rate * third(i) - mean_third));
  };
  double spread = 0;
  double third_spread = 0;
  for (std::size_t i = 0; i < miners; ++i) {
    const auto [gap, third_gap] = gaps(i);
    spread += hash_shares[i] * gap;
    third_spread += hash_shares[i] * third_gap;
  }

  for (std::size_t i = 0; i < terms.errors.size(); ++i) {
    found.errors.push_back(rate_error(i < miners ? series[i] : mean_series(series, hash_shares),
                                      terms.errors[i], speed));
  }

  // An error in the overall rate is one in the speed that makes up for it, and so in every delay.
  const double off_speed =
      adapted ? (third_order * mean_square * overall + adaptation->doubt) / adapted->slope : 0;
  const double ties = adapted && adaptation->breaks_ties ? broken_ties * overall : 0;
  found.margins.back() = (third_order * mean_square + off_speed) * overall;
  for (std::size_t i = 0; i < miners; ++i) {
    const double rate = found.stale_rates[i];
    const double off = third_order * std::max(mean_square, third(i)) + off_speed;
    const double by_ties = ties * (rate + overall);
    found.margins[i] = off * rate + by_ties;
    // A gain is (S − s) ÷ (1 − S). Errors that all miners share cancel in it.
    const auto [gap, third_gap] = gaps(i);
    const double unshared =
        std::max(off * (gap + spread), third_order * (third_gap + third_spread));
    found.gain_margins[i] = overall < 1 ? (unshared + by_ties) / (1 - overall) : 1;
  }
  if (!rules.lags.empty()) add_lags(found, hash_shares, rules, speed, off_speed);
  return found;
}

}  // namespace hashrace::models
