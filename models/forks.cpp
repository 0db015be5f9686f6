#include "models/forks.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

namespace hashrace::models {
namespace {

// Each of these gives the seconds for which a block is at risk: its stale rate over λ.

std::vector<double> risk_without_graph(std::span<const double> shares,
                                       std::span<const double> delays) {
  const auto threat = [&](std::size_t j) { return shares[j] * shares[j] * delays[j]; };
  double all_threats = 0;
  for (std::size_t j = 0; j < delays.size(); ++j) all_threats += threat(j);
  std::vector<double> risk(delays.size());
  for (std::size_t i = 0; i < delays.size(); ++i) {
    const double others = 1 - shares[i];
    risk[i] = others * others * delays[i] + (all_threats - threat(i));
  }
  return risk;
}

/// A site's time out plus its time in, less the network's mean.
std::vector<double> risk_of_equal_blocks(std::span<const double> shares, const DelayTable& table) {
  std::vector<double> risk(table.sites);
  double mean = 0;
  for (std::size_t a = 0; a < table.sites; ++a) {
    double out = 0;
    for (std::size_t b = 0; b < table.sites; ++b) {
      const double delay = table.seconds[a * table.sites + b];
      out += shares[b] * delay;
      risk[b] += shares[a] * delay;
    }
    risk[a] += out;
    mean += shares[a] * out;
  }
  for (double& seconds : risk) seconds -= mean;
  return risk;
}

/// Σ_k α_k·clamp(d_ak − d_bk, −d_ba, d_ab): how much later a's block arrives than b's.
double mean_lag(std::span<const double> shares, const DelayTable& table, std::size_t a,
                std::size_t b) {
  const double* from_a = &table.seconds[a * table.sites];
  const double* from_b = &table.seconds[b * table.sites];
  const double least = -from_b[a];
  const double most = from_a[b];
  const auto term = [&](std::size_t k) {
    const double lag = from_a[k] - from_b[k];
    const double raised = lag > least ? lag : least;
    return shares[k] * (raised < most ? raised : most);
  };
  std::array<double, 4> sums{};  // apart, so that the processor can add them side by side
  std::size_t k = 0;
  for (; k + sums.size() <= table.sites; k += sums.size()) {
    for (std::size_t lane = 0; lane < sums.size(); ++lane) sums[lane] += term(k + lane);
  }
  for (; k < table.sites; ++k) sums[0] += term(k);
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

std::vector<double> risk_of_unequal_blocks(std::span<const double> shares,
                                           const DelayTable& table) {
  std::vector<double> risk(table.sites);
  for (std::size_t a = 0; a < table.sites; ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      if (shares[a] == 0 && shares[b] == 0) continue;
      const double lag = mean_lag(shares, table, a, b);
      risk[a] += shares[b] * (table.seconds[b * table.sites + a] + lag);
      risk[b] += shares[a] * (table.seconds[a * table.sites + b] - lag);
    }
  }
  return risk;
}

std::vector<double> risk_on_graph(std::span<const double> shares, const DelayTable& table) {
  std::vector<double> site_shares(table.sites);
  for (std::size_t i = 0; i < shares.size(); ++i) site_shares[table.site_of[i]] += shares[i];
  const std::vector<double> by_site = table.equal_blocks
                                          ? risk_of_equal_blocks(site_shares, table)
                                          : risk_of_unequal_blocks(site_shares, table);
  std::vector<double> risk(shares.size());
  for (std::size_t i = 0; i < risk.size(); ++i) risk[i] = std::max(0.0, by_site[table.site_of[i]]);
  return risk;
}

}  // namespace

ForkTheory::ForkTheory(std::vector<double> delays, double block_interval)
    : delays_(std::move(delays)), block_interval_(block_interval) {}

ForkTheory::ForkTheory(DelayTable table, double block_interval)
    : table_(std::move(table)), block_interval_(block_interval) {}

std::vector<double> ForkTheory::unlimited_rates(std::span<const double> hash_shares) const {
  std::vector<double> rates = table_.sites == 0 ? risk_without_graph(hash_shares, delays_)
                                                : risk_on_graph(hash_shares, table_);
  for (double& rate : rates) rate /= block_interval_;
  return rates;
}

std::vector<double> ForkTheory::stale_rates(std::span<const double> hash_shares) const {
  std::vector<double> rates = unlimited_rates(hash_shares);
  for (double& rate : rates) rate = std::min(1.0, rate);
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
  std::vector<double> result = unlimited_rates(shares);
  for (std::size_t i = 0; i < result.size(); ++i) {
    if (shares[i] < 1) result[i] /= (1 - shares[i]) * (1 - shares[i]);
  }
  // A dominant miner's rate is mostly rounding, so its exposure is taken from the definition.
  const auto leader = std::ranges::max_element(shares);
  if (*leader > 0.9) {
    const auto i = static_cast<std::size_t>(leader - shares.begin());
    *leader = 0;
    result[i] = normalise() ? unlimited_rates(shares)[i] : 0;
  }
  return result;
}

double ForkTheory::terms() const {
  const auto sites = static_cast<double>(table_.sites);
  return static_cast<double>(delays_.size() + table_.site_of.size()) +
         sites * sites * (table_.equal_blocks ? 1 : sites / 2);
}

}  // namespace hashrace::models
