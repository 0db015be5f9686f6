#include "core/statistics.hpp"

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <numeric>
#include <vector>

namespace hashrace::core {
namespace {

namespace math = boost::math;

// Plain doubles are faster than long doubles, and the same on every platform.
using Policy = math::policies::policy<math::policies::promote_double<false>>;
using Student = math::students_t_distribution<double, Policy>;

constexpr double tail = 0.025;

/// With fewer events than this, the spread between batches is mostly noise.
constexpr double few_events = 20;

/// With more events than this, the normal limit agrees with the exact binomial to four digits of
/// the interval's width, and the exact functions grow slow.
constexpr double many_events = 1e9;
constexpr double many_poisson_events = 1e8;

/// Unless the spread is this many times that of independent events, few events count as such.
constexpr double clear_clustering = 2;

/// Rare events may cluster more than they have shown so far: up to this many times more.
constexpr double unseen_clustering = 3;

/// Where `chance`, which rises from `rare` to `common`, is `wanted`. Boost's inverse functions are
/// quick, but can return a wrong root or throw: ibeta_inv does from 2·10^8 trials. So `guess`
/// stands only if the forward function confirms it, and otherwise the range is bisected.
double checked_root(const auto& guess, const auto& chance, double wanted, double rare,
                    double common) {
  const auto [least, most] = std::minmax(rare, common);
  double root = -1;
  try {
    root = guess();
  } catch (const std::runtime_error&) {
    root = -1;
  }
  if (root >= least && root <= most && std::abs(chance(root) / wanted - 1) < 1e-5) return root;
  while (true) {
    const double middle = std::midpoint(rare, common);
    if (middle == rare || middle == common) return rare;
    (chance(middle) <= wanted ? rare : common) = middle;
  }
}

double rarer_count(double successes, double trials) {
  return std::min(successes, trials - successes);
}

/// The variance of Σy about ratio·Σx, from the batches; nothing if they show none.
std::optional<double> batch_variance(const RatioSums& s) {
  const double ratio = s.y / s.x;
  const double squares = s.yy - 2 * ratio * s.xy + ratio * ratio * s.xx;
  if (s.batches < 2 || squares <= 1e-14 * s.yy) return std::nullopt;
  const auto batches = static_cast<double>(s.batches);
  return squares * batches / (batches - 1);
}

/// Wilson's score interval.
Estimate score_interval(double p, double trials, double quantile) {
  const double pull = quantile * quantile / trials;
  const double centre = (p + pull / 2) / (1 + pull);
  const double half = std::sqrt(pull * (p * (1 - p) + pull / 4)) / (1 + pull);
  return {p, std::clamp(centre - half, 0.0, p), std::clamp(centre + half, p, 1.0)};
}

/// The Clopper–Pearson interval.
Estimate exact_interval(double k, double n) {
  if (rarer_count(k, n) > many_events) return score_interval(k / n, n, z_95);
  Estimate bounds{k / n, 0, 1};
  if (k > 0) {
    bounds.low = checked_root([&] { return math::ibeta_inv(k, n - k + 1, tail, Policy()); },
                              [&](double p) { return math::ibeta(k, n - k + 1, p, Policy()); },
                              tail, 0, k / n);
  }
  if (k < n) {
    bounds.high = checked_root([&] { return math::ibetac_inv(k + 1, n - k, tail, Policy()); },
                               [&](double p) { return math::ibetac(k + 1, n - k, p, Policy()); },
                               tail, 1, k / n);
  }
  return bounds;
}

/// The exact interval for the mean of a Poisson count.
Estimate poisson_interval(double k) {
  Estimate bounds{k, 0, 0};
  if (k > 0) {
    bounds.low =
        checked_root([&] { return math::gamma_p_inv(k, tail, Policy()); },
                     [&](double mean) { return math::gamma_p(k, mean, Policy()); }, tail, 0, k);
  }
  bounds.high = checked_root([&] { return math::gamma_q_inv(k + 1, tail, Policy()); },
                             [&](double mean) { return math::gamma_q(k + 1, mean, Policy()); },
                             tail, k + 10 * std::sqrt(k) + 10, k);
  return bounds;
}

/// Twice the smaller tail of the binomial distribution, which extends to fractional counts.
double binomial_p_value(double k, double n, double p) {
  if (rarer_count(n * p, n) > many_events) {
    return std::erfc(std::abs(k - n * p) / std::sqrt(2 * n * p * (1 - p)));
  }
  if (k == n * p) return 1;
  const double one_side =
      k > n * p ? math::ibeta(k, n - k + 1, p, Policy()) : math::ibetac(k + 1, n - k, p, Policy());
  return std::min(1.0, 2 * one_side);
}

}  // namespace

void RatioSums::add(double numerator, double denominator) {
  y += numerator;
  x += denominator;
  yy += numerator * numerator;
  xy += numerator * denominator;
  xx += denominator * denominator;
  ++batches;
}

void RatioSums::add(const RatioSums& more) {
  *this = {y + more.y,   x + more.x,   yy + more.yy,
           xy + more.xy, xx + more.xx, batches + more.batches};
}

Estimator::Effect Estimator::effect_of(const RatioSums& sums) const {
  if (independent_) return {};
  const double rarer = rarer_count(sums.y, sums.x);
  const auto variance = rarer > 0 ? batch_variance(sums) : std::nullopt;
  const double seen = variance ? inflation_ * *variance / (sums.y * (1 - sums.y / sums.x)) : 1;
  if (variance && rarer >= few_events) return {seen, true};
  return {cluster_of_few(seen, sums.x)};
}

/// Few events say little about how they cluster, so the run's other counts help. But those may be
/// another miner's, whose long forks these events show no sign of.
double Estimator::cluster_of_few(double seen, double most) const {
  const double expected = std::min(cluster_, unseen_clustering * std::max(1.0, seen));
  const double size = std::min(std::max(seen, expected), most);
  return size < clear_clustering ? 1 : size;
}

double Estimator::t_quantile(std::uint64_t batches) {
  batches = std::min(batches, most_batches_);
  const auto [entry, added] = t_quantiles_.try_emplace(batches);
  if (added) {
    const Student student(static_cast<double>(batches - 1));
    entry->second = checked_root([&] { return quantile(student, 1 - tail); },
                                 [&](double t) { return cdf(student, -t); }, tail, 13, 0);
  }
  return entry->second;
}

std::optional<Estimate> Estimator::proportion(const RatioSums& sums) {
  if (sums.x == 0) return std::nullopt;
  const double mean = sums.y / sums.x;
  if (!has_spread_) return Estimate{mean, 0, 1};
  const auto [effect, measured] = effect_of(sums);
  if (measured) return score_interval(mean, sums.x / effect, t_quantile(sums.batches));
  const auto [entry, added] = exact_.try_emplace({sums.y / effect, sums.x / effect});
  if (added) entry->second = exact_interval(sums.y / effect, sums.x / effect);
  return Estimate{mean, std::min(mean, entry->second.low), std::max(mean, entry->second.high)};
}

std::optional<Estimate> Estimator::rate(const RatioSums& sums) {
  if (sums.x <= 0) return std::nullopt;
  if (!has_spread_) return Estimate{sums.y / sums.x, 0, std::numeric_limits<double>::infinity()};
  const auto variance = batch_variance(sums);
  if (sums.y >= (variance ? few_events : many_poisson_events)) {
    // On a log scale, which keeps the rate and its inverse positive.
    const double reach = variance ? t_quantile(sums.batches) * std::sqrt(inflation_ * *variance)
                                  : z_95 * std::sqrt(sums.y);
    const double factor = std::exp(reach / sums.y);
    return Estimate{sums.y, sums.y / factor, sums.y * factor}.scaled(1 / sums.x);
  }
  // The exact Poisson interval. No proportion has a denominator of zero, so the key is free.
  const double seen = variance && !independent_ ? *variance / sums.y : 1;
  const double effect = cluster_of_few(std::min(seen, cluster_), cluster_);
  const double events = sums.y / effect;
  const auto [entry, added] = exact_.try_emplace({events, 0});
  if (added) entry->second = poisson_interval(events);
  return Estimate{sums.y, entry->second.low * effect, entry->second.high * effect}.scaled(1 /
                                                                                          sums.x);
}

std::optional<Estimate> Estimator::time_between(const RatioSums& sums) {
  const auto pace = rate(sums);
  if (!pace || sums.y == 0) return std::nullopt;
  return Estimate{1 / pace->mean, 1 / pace->high, 1 / pace->low};
}

std::optional<Estimate> Estimator::ratio(const RatioSums& sums, double least) {
  if (sums.x <= 0) return std::nullopt;
  const double mean = sums.y / sums.x;
  least = std::min(least, mean);
  if (!has_spread_ || sums.batches < 2)
    return Estimate{mean, least, std::numeric_limits<double>::infinity()};
  const Estimate found =
      around(mean, {std::sqrt(batch_variance(sums).value_or(0)) / sums.x, sums.batches});
  return Estimate{mean, std::max(least, found.low), found.high};
}

StandardError Estimator::allowing_for_draws(const StandardError& error) const {
  return {error.size * std::sqrt(inflation_), std::min(error.batches, most_batches_)};
}

Estimate Estimator::around(double mean, const StandardError& error) {
  const double reach =
      allowing_for_draws(error).size * (error.batches < 2 ? z_95 : t_quantile(error.batches));
  return {mean, mean - reach, mean + reach};
}

double chance_above(double distance, const StandardError& error) {
  if (error.size == 0) return distance > 0 ? 0 : 1;
  if (error.batches < 2) return std::erfc(distance / error.size / std::sqrt(2.0)) / 2;
  return cdf(Student(static_cast<double>(error.batches - 1)), -distance / error.size);
}

double Estimator::p_value(const RatioSums& sums, double expected) const {
  if (sums.x == 0) return 1;
  if (expected <= 0) return sums.y == 0 ? 1 : 0;
  if (expected >= 1) return sums.y == sums.x ? 1 : 0;
  if (!has_spread_) return 1;
  const auto [effect, measured] = effect_of(sums);
  const double p = binomial_p_value(sums.y / effect, sums.x / effect, expected);
  if (!measured) return p;
  // The variance was itself estimated, so the normal score is read against Student's t.
  const double score = p > 1e-300 ? std::sqrt(2.0) * math::erfc_inv(p, Policy())
                                  : std::abs(sums.y - sums.x * expected) /
                                        std::sqrt(effect * sums.y * (1 - sums.y / sums.x));
  return 2 * cdf(Student(static_cast<double>(std::min(sums.batches, most_batches_) - 1)), -score);
}

double expected_error(double p, double trials) {
  const double rare = std::min(p, 1 - p);
  const double mean = rare * trials;
  if (mean > 200) return z_95 * std::sqrt(p * (1 - p) / trials);
  // Events are few, so the binomial distribution is summed outwards from its mean.
  std::vector<std::pair<double, double>> outcomes;  // distance and chance
  double chance = std::exp(trials * std::log1p(-rare));
  for (int events = 0; events <= std::min(trials, 2 * mean + 20); ++events) {
    outcomes.emplace_back(std::abs(events - mean), chance);
    chance *= (trials - events) / (events + 1) * rare / (1 - rare);
  }
  std::ranges::sort(outcomes);
  double covered = 0;
  for (const auto& [distance, mass] : outcomes) {
    covered += mass;
    if (covered >= 1 - 2 * tail) return distance / trials;
  }
  return outcomes.back().first / trials;
}

std::optional<Estimate> error_of(double predicted, const std::optional<Estimate>& estimate) {
  if (!estimate || estimate->low <= 0) return std::nullopt;
  return Estimate{predicted / estimate->mean - 1, predicted / estimate->high - 1,
                  predicted / estimate->low - 1};
}

}  // namespace hashrace::core
