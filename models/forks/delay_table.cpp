#include "models/forks/delay_table.hpp"

#include <array>
#include <cmath>
#include <numeric>

#include "core/random.hpp"
#include "models/forks/second_term.hpp"

namespace hashrace::models {
namespace {

// The first terms are the seconds for which a block is at risk: s₁ over λ.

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

/// Half of a site's time out plus its time in. No block stops a rival, so they may be unequal.
std::vector<double> risk_under_even_ties(std::span<const double> shares, const DelayTable& table) {
  std::vector<double> risk(table.sites);
  for (std::size_t a = 0; a < table.sites; ++a) {
    for (std::size_t b = 0; b < table.sites; ++b) {
      const double half = table.seconds[a * table.sites + b] / 2;
      risk[a] += shares[b] * half;
      risk[b] += shares[a] * half;
    }
  }
  return risk;
}

/// Σ_k α_k·clamp(d_ak − d_bk, −d_ba, d_ab): how much later a's block arrives than b's.
double mean_lateness(std::span<const double> shares, const DelayTable& table, std::size_t a,
                     std::size_t b) {
  const double* from_a = &table.seconds[a * table.sites];
  const double* from_b = &table.seconds[b * table.sites];
  const double least = -from_b[a];
  const double most = from_a[b];
  const auto term = [&](std::size_t k) {
    const double late = from_a[k] - from_b[k];
    const double raised = late > least ? late : least;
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
      const double late = mean_lateness(shares, table, a, b);
      risk[a] += shares[b] * (table.seconds[b * table.sites + a] + late);
      risk[b] += shares[a] * (table.seconds[a * table.sites + b] - late);
    }
  }
  return risk;
}

constexpr std::size_t batches = 32;

/// Triples in each batch, so that a sample costs about what the largest whole sum does.
std::size_t batch_size(std::size_t sites, std::size_t parts) {
  constexpr std::size_t triples_times_sites = 1'000'000;
  return std::clamp<std::size_t>(triples_times_sites / (sites * parts * batches), 2, 256);
}

/// Sites at even steps through the hash power, in a random order. They vary far less than
/// independent draws do.
std::vector<std::uint32_t> spread_draws(const core::WeightedChoice& choice, std::size_t count,
                                        core::Random& random) {
  const std::uint64_t step = core::Random::max() / count;
  std::vector<std::uint32_t> sites = core::sample_without_replacement(count, count, random);
  for (std::uint32_t& site : sites) site = choice.pick(site * step + random() % step);
  return sites;
}

SecondTermSample sample_table(const DelayTable& table, std::span<const double> shares, Ties ties,
                              std::uint64_t seed, std::size_t parts) {
  const std::size_t sites = table.sites;
  std::vector<double> transposed(table.seconds.size());
  std::vector<Rival> rivals;
  for (std::size_t a = 0; a < sites; ++a) {
    const auto from = std::span(table.seconds).subspan(a * sites, sites);
    for (std::size_t b = 0; b < sites; ++b) transposed[b * sites + a] = from[b];
    rivals.push_back({a, from, std::span(transposed).subspan(a * sites, sites),
                      std::inner_product(from.begin(), from.end(), shares.begin(), 0.0)});
  }
  const core::WeightedChoice choice(shares);
  core::Random random(seed, core::Purpose::triples);
  SecondTermSample sample(shares, ties);
  for (std::size_t batch = 0; batch < batches; ++batch) {
    std::array<std::vector<std::uint32_t>, 3> drawn;
    for (auto& role : drawn) role = spread_draws(choice, batch_size(sites, parts), random);
    for (std::size_t k = 0; k < drawn[0].size(); ++k)
      sample.add(rivals[drawn[0][k]], rivals[drawn[1][k]], rivals[drawn[2][k]]);
    sample.end_batch();
  }
  return sample;
}

double fourth_power(std::size_t sites) { return std::pow(static_cast<double>(sites), 4); }

}  // namespace

std::vector<double> shares_by_site(std::span<const std::uint32_t> site_of, std::size_t sites,
                                   std::span<const double> hash_shares) {
  std::vector<double> shares(sites);
  for (std::size_t i = 0; i < site_of.size(); ++i) shares[site_of[i]] += hash_shares[i];
  return shares;
}

std::vector<StaleSeries> table_first_terms(const DelayTable& table,
                                           std::span<const double> hash_shares,
                                           double block_interval, Ties ties) {
  const std::vector<double> shares = shares_by_site(table.site_of, table.sites, hash_shares);
  const std::vector<double> risk = ties == Ties::even   ? risk_under_even_ties(shares, table)
                                   : table.equal_blocks ? risk_of_equal_blocks(shares, table)
                                                        : risk_of_unequal_blocks(shares, table);
  std::vector<StaleSeries> series;
  series.reserve(table.site_of.size());
  for (const std::uint32_t site : table.site_of)
    series.push_back({std::max(0.0, risk[site]) / block_interval});
  return series;
}

SampledSeries table_series(const DelayTable& table, std::span<const double> hash_shares,
                           double block_interval, Ties ties, std::uint64_t seed,
                           std::size_t parts) {
  const std::vector<double> shares = shares_by_site(table.site_of, table.sites, hash_shares);
  SampledSeries found{table_first_terms(table, hash_shares, block_interval, ties)};
  const auto keep = [&](const auto& second_of) {
    for (std::size_t i = 0; i < found.series.size(); ++i)
      found.series[i].second = second_of(table.site_of[i]) / (block_interval * block_interval);
  };
  if (fourth_power(table.sites) * static_cast<double>(parts) <= fourth_power(whole_sum_sites)) {
    const std::vector<double> second = second_terms(shares, table.seconds, ties);
    keep([&](std::uint32_t site) { return second[site]; });
    return found;
  }
  const SecondTermSample sample = sample_table(table, shares, ties, seed, parts);
  const double longest = std::ranges::max(table.seconds);
  const auto keep_error = [&](std::size_t site) {
    found.errors.push_back(StaleSeries{0, sample.error(site, longest)}.scaled(1 / block_interval));
  };
  keep([&](std::uint32_t site) { return sample.mean(site); });
  for (const std::uint32_t site : table.site_of) keep_error(site);
  keep_error(table.sites);
  return found;
}

}  // namespace hashrace::models
