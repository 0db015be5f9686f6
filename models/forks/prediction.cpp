#include "models/forks/prediction.hpp"

#include <cmath>
#include <limits>

namespace hashrace::models {
namespace {

/// What the third order takes or adds is at most this times ρ² of a rate.
constexpr double third_order = 0.45;

/// Where work breaks ties, a miner's rate moves by at most this times the chance that its block is
/// in a fork, s + S, times that of the fork going on, S.
constexpr double broken_ties = 1.5;

double square(double x) { return x * x; }

/// The standard error of a rate, from those of its terms.
double rate_error(const StaleSeries& series, const StaleSeries& error, double speed) {
  const StaleSeries scaled = error.scaled(speed);
  return std::hypot(scaled.first, scaled.second / square(1 + series.ratio(speed)));
}

}  // namespace

ForkPrediction predict_forks(const SampledSeries& terms, std::span<const double> hash_shares,
                             const std::optional<Adaptation>& adaptation) {
  const std::vector<StaleSeries>& series = terms.series;
  const std::size_t miners = series.size();
  const std::optional<Adapted> adapted =
      adaptation ? adapted_speed(series, hash_shares, adaptation->aim) : std::nullopt;
  const double speed = adapted ? adapted->speed : 1;
  ForkPrediction found{.first_order = std::vector<double>(miners),
                       .stale_rates = std::vector<double>(miners),
                       .gain_margins = std::vector<double>(miners),
                       .margins = std::vector<double>(miners + 1),
                       .speed = speed};
  if (adaptation && !adapted) found.speed = std::numeric_limits<double>::infinity();

  double overall = 0;
  double mean_square = 0;  // of ρ, over stale blocks
  for (std::size_t i = 0; i < miners; ++i) {
    found.first_order[i] = std::min(1.0, series[i].first);
    found.stale_rates[i] = series[i].rate(speed);
    overall += hash_shares[i] * found.stale_rates[i];
    mean_square += hash_shares[i] * found.stale_rates[i] * square(series[i].ratio(speed));
  }
  const double mean_third = mean_square;
  if (overall > 0) mean_square /= overall;
  // How far the miners lie from the mean, in their rates and in the size of their third orders.
  const auto gaps = [&](std::size_t i) {
    const double rate = found.stale_rates[i];
    return std::pair(std::abs(rate - overall),
                     std::abs(rate * square(series[i].ratio(speed)) - mean_third));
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
    const double off =
        third_order * std::max(mean_square, square(series[i].ratio(speed))) + off_speed;
    const double by_ties = ties * (rate + overall);
    found.margins[i] = off * rate + by_ties;
    // A gain is (S − s) ÷ (1 − S). Errors that all miners share cancel in it.
    const auto [gap, third_gap] = gaps(i);
    const double unshared =
        std::max(off * (gap + spread), third_order * (third_gap + third_spread));
    found.gain_margins[i] = overall < 1 ? (unshared + by_ties) / (1 - overall) : 1;
  }
  return found;
}

}  // namespace hashrace::models
