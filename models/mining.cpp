#include "models/mining.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace hashrace::models {

double survival(double delay, double block_interval) { return std::exp(-delay / block_interval); }

double stale_rate(double delay, double block_interval) {
  return -std::expm1(-delay / block_interval);
}

std::vector<double> accepted_shares(std::span<const double> hash_shares,
                                    std::span<const double> delays, double block_interval) {
  double shortest = std::numeric_limits<double>::infinity();
  for (std::size_t i = 0; i < delays.size(); ++i) {
    if (hash_shares[i] > 0) shortest = std::min(shortest, delays[i]);
  }
  std::vector<double> shares(delays.size());
  double total = 0;
  for (std::size_t i = 0; i < delays.size(); ++i) {
    if (hash_shares[i] == 0) continue;
    shares[i] = hash_shares[i] * survival(delays[i] - shortest, block_interval);
    total += shares[i];
  }
  for (double& share : shares) share /= total;
  return shares;
}

std::vector<double> first_order_stale_rates(std::span<const double> hash_shares,
                                            std::span<const double> delays, double block_interval) {
  const auto threat = [&](std::size_t j) { return hash_shares[j] * hash_shares[j] * delays[j]; };
  double all_threats = 0;
  for (std::size_t j = 0; j < delays.size(); ++j) all_threats += threat(j);
  std::vector<double> rates;
  rates.reserve(delays.size());
  for (std::size_t i = 0; i < delays.size(); ++i) {
    const double others = 1 - hash_shares[i];
    const double exposure = others * others * delays[i] + (all_threats - threat(i));
    rates.push_back(std::min(1.0, exposure / block_interval));
  }
  return rates;
}

double selfish_share(double alpha, double gamma) {
  const double honest = 1 - alpha;
  return (alpha * honest * honest * (4 * alpha + gamma * (1 - 2 * alpha)) - alpha * alpha * alpha) /
         (1 - alpha * (1 + (2 - alpha) * alpha));
}

}  // namespace hashrace::models
