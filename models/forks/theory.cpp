#include "models/forks/theory.hpp"

#include <numeric>
#include <utility>

#include "models/forks/second_term.hpp"

namespace hashrace::models {
namespace {

/// The curves that `at_shares` gives. A dominant miner's would be mostly rounding, so it is taken
/// where that miner has no power.
std::vector<StaleCurve> curves_at(std::span<const double> powers, const Lags& lags,
                                  const auto& at_shares) {
  std::vector<double> shares(powers.begin(), powers.end());
  const auto normalise = [&] {
    const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
    if (total == 0) return false;
    for (double& share : shares) share /= total;
    return true;
  };
  if (!normalise()) return std::vector<StaleCurve>(shares.size());
  const auto with_lags = [&] {
    std::vector<StaleCurve> curves = at_shares(shares);
    fit_lags(curves, lags, shares);
    return curves;
  };
  std::vector<StaleCurve> curves = with_lags();
  const auto leader = std::ranges::max_element(shares);
  if (*leader > 0.75) {
    const auto i = static_cast<std::size_t>(leader - shares.begin());
    *leader = 0;
    curves[i] = normalise() ? with_lags()[i] : StaleCurve();
  }
  return curves;
}

}  // namespace

ForkTheory::ForkTheory(std::span<const double> delays, double block_interval, ForkRules rules)
    : direct_(delays, block_interval, rules.ties),
      block_interval_(block_interval),
      rules_(std::move(rules)) {}

ForkTheory::ForkTheory(DelayTable table, double block_interval, ForkRules rules)
    : table_(std::move(table)), block_interval_(block_interval), rules_(std::move(rules)) {}

std::vector<StaleSeries> ForkTheory::series(std::span<const double> hash_shares) const {
  return table_.sites == 0 ? direct_.series(hash_shares)
                           : table_series(table_, hash_shares, block_interval_, rules_.ties).series;
}

std::vector<Growth> ForkTheory::table_growth(std::span<const double> hash_shares) const {
  const std::vector<double> shares = shares_by_site(table_.site_of, sites(), hash_shares);
  std::vector<double> delays = table_.seconds;
  for (double& delay : delays) delay /= block_interval_;
  std::vector<Growth> by_site(sites());
  for (std::size_t site = 0; site < sites(); ++site)
    by_site[site] = growth_of_site(site, shares, delays);
  const std::vector<StaleSeries> own = series(hash_shares);
  std::vector<Growth> growth(own.size());
  for (std::size_t i = 0; i < own.size(); ++i) {
    growth[i] = by_site[table_.site_of[i]];
    growth[i].own = own[i];
  }
  return growth;
}

std::vector<StaleCurve> ForkTheory::curves(std::span<const double> powers) const {
  return curves_at(powers, rules_.lags, [&](std::span<const double> shares) {
    if (is_cut_) {
      std::vector<StaleCurve> curves(shares.size(), {.ties = rules_.ties});
      fit_first_terms(curves, series(shares), shares);
      return curves;
    }
    if (sites() > whole_sum_sites) return estimated_curves(series(shares), shares, {rules_.ties});
    return curves_of(sites() == 0 ? direct_.growth(shares) : table_growth(shares), shares,
                     rules_.ties);
  });
}

std::vector<StaleCurve> ForkTheory::curves(std::span<const double> powers,
                                           std::span<const StaleCurve> earlier) const {
  return curves_at(powers, rules_.lags, [&](std::span<const double> shares) {
    std::vector<StaleCurve> curves(earlier.begin(), earlier.end());
    fit_first_terms(curves, table_first_terms(table_, shares, block_interval_, rules_.ties),
                    shares);
    return curves;
  });
}

double ForkTheory::first_order_work() const {
  const auto count = static_cast<double>(sites());
  return static_cast<double>(direct_.miners() + table_.site_of.size()) +
         count * count * (table_.equal_blocks || rules_.ties == Ties::even ? 1 : count / 2);
}

std::vector<StaleCurve> estimated_curves(std::span<const StaleSeries> series,
                                         std::span<const double> hash_shares,
                                         const ForkRules& rules) {
  std::vector<StaleCurve> curves =
      ForkTheory(std::vector<double>(series.size(), 1), 1, rules).curves(hash_shares);
  fit_first_terms(curves, series, hash_shares);
  fit_second_terms(curves, series, hash_shares);
  return curves;
}

}  // namespace hashrace::models
