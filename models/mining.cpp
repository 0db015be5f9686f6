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

double selfish_share(double alpha, double gamma) {
  const double honest = 1 - alpha;
  return (alpha * honest * honest * (4 * alpha + gamma * (1 - 2 * alpha)) - alpha * alpha * alpha) /
         (1 - alpha * (1 + (2 - alpha) * alpha));
}

double selfish_accepted_rate(double alpha) {
  return (1 - alpha * (1 + (2 - alpha) * alpha)) / (1 - 2 * alpha * alpha * (2 - alpha));
}

}  // namespace hashrace::models
