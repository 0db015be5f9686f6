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
  return speed_that_accepts(aim, [&](double speed) {
    double accepted = 0;
    double slope = 0;
    for (std::size_t i = 0; i < series.size(); ++i) {
      const double rate = series[i].rate(speed);
      if (rate == 1) continue;
      accepted += hash_shares[i] * (1 - rate);
      slope += hash_shares[i] * (1 - rate - rate / (1 + series[i].ratio(speed)));
    }
    return std::pair(speed * accepted, slope);
  });
}

}  // namespace hashrace::models
