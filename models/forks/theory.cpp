#include "models/forks/theory.hpp"

#include <numeric>
#include <utility>

namespace hashrace::models {

ForkTheory::ForkTheory(std::span<const double> delays, double block_interval)
    : direct_(delays, block_interval), block_interval_(block_interval) {}

ForkTheory::ForkTheory(DelayTable table, double block_interval)
    : table_(std::move(table)), block_interval_(block_interval) {}

std::vector<StaleSeries> ForkTheory::series(std::span<const double> hash_shares) const {
  return table_.sites == 0 ? direct_.series(hash_shares)
                           : table_series(table_, hash_shares, block_interval_).series;
}

std::vector<double> ForkTheory::stale_rates(std::span<const double> hash_shares) const {
  std::vector<double> rates;
  for (const StaleSeries& each : series(hash_shares)) rates.push_back(each.rate());
  return rates;
}

std::vector<double> ForkTheory::exposures(std::span<const double> powers) const {
  std::vector<double> shares(powers.begin(), powers.end());
  const auto normalise = [&] {
    const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
    if (total == 0) return false;
    for (double& share : shares) share /= total;
    return true;
  };
  if (!normalise()) return shares;
  std::vector<double> result;
  for (const StaleSeries& each : series(shares)) result.push_back(each.first);
  for (std::size_t i = 0; i < result.size(); ++i) {
    if (shares[i] < 1) result[i] /= (1 - shares[i]) * (1 - shares[i]);
  }
  // A dominant miner's rate is mostly rounding, so its exposure is taken from the definition.
  const auto leader = std::ranges::max_element(shares);
  if (*leader > 0.9) {
    const auto i = static_cast<std::size_t>(leader - shares.begin());
    *leader = 0;
    result[i] = normalise() ? series(shares)[i].first : 0;
  }
  return result;
}

double ForkTheory::terms() const {
  return static_cast<double>(direct_.miners()) + table_work(table_);
}

}  // namespace hashrace::models
