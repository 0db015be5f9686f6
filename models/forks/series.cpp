#include "models/forks/series.hpp"

namespace hashrace::models {

StaleSeries mean_series(std::span<const StaleSeries> series, std::span<const double> hash_shares) {
  StaleSeries mean;
  for (std::size_t i = 0; i < series.size(); ++i) {
    mean.first += hash_shares[i] * series[i].first;
    mean.second += hash_shares[i] * series[i].second;
  }
  return mean;
}

std::optional<Adapted> adapted_speed(std::span<const StaleSeries> series,
                                     std::span<const double> hash_shares, double aim) {
  // Accepted blocks are concave in the speed, so Newton's method climbs to the root from below.
  constexpr int most_steps = 60;
  double speed = aim;
  for (int step = 0; step < most_steps; ++step) {
    double accepted = 0;
    double slope = 0;
    for (std::size_t i = 0; i < series.size(); ++i) {
      const double rate = series[i].rate(speed);
      if (rate == 1) continue;
      accepted += hash_shares[i] * (1 - rate);
      slope += hash_shares[i] * (1 - rate - rate / (1 + series[i].ratio(speed)));
    }
    if (slope <= 0) break;
    const double change = (aim - speed * accepted) / slope;
    speed += change;
    if (change < 1e-7 * speed) return Adapted{speed, slope};  // what is left is about its square
  }
  return std::nullopt;
}

}  // namespace hashrace::models
