// Intervals and tests for counts. All intervals are 95% and all tests two-sided.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <utility>

namespace hashrace::core {

struct Estimate {
  double mean = 0;
  double low = 0;
  double high = 0;

  /// Half the interval's width, over the mean.
  double relative_error() const { return (high - low) / 2 / mean; }
  /// The estimate of scale·x + offset, for a scale that is not negative.
  Estimate scaled(double scale, double offset = 0) const {
    if (scale == 0) return {offset, offset, offset};  // also where there is no upper bound
    return {mean * scale + offset, low * scale + offset, high * scale + offset};
  }
  bool operator==(const Estimate&) const = default;
};

/// Sums over independent batches, each with a numerator y and a denominator x.
struct RatioSums {
  double y = 0;
  double x = 0;
  double yy = 0;
  double xy = 0;
  double xx = 0;
  std::uint64_t batches = 0;

  void add(double numerator, double denominator);
  void add(const RatioSums& more);
  void fields(auto& archive) { archive(y, x, yy, xy, xx, batches); }
};

/// The error of an estimate that is near enough normal.
struct StandardError {
  double size = 0;
  std::uint64_t batches = 0;  ///< whose spread it comes from; below 2, it is taken as known
};

/// The chance that an estimate lies `distance` or more above the truth.
double chance_above(double distance, const StandardError& error);

/// Estimates Σy ÷ Σx, and remembers the quantiles that it computes on the way: many miners have
/// the same counts.
///
/// A proportion's outcomes are `independent`, and then binomial methods are exact; or they are not,
/// and then the spread between batches says how many independent outcomes they are worth. Where
/// counts are too small for a spread, the binomial methods stand in.
class Estimator {
 public:
  /// `cluster` is how many correlated outcomes tend to come together, as known from other counts.
  explicit Estimator(bool independent, double cluster = 1)
      : independent_(independent), cluster_(cluster) {}

  /// For outcomes whose spread nothing shows. Its intervals hold every value that is possible.
  static Estimator without_spread() {
    Estimator estimator(false);
    estimator.has_spread_ = false;
    return estimator;
  }

  /// So many batches were played on so few draws of their circumstances, and only those are
  /// independent. The intervals are right if the draws cause all of the spread, and else too wide.
  void share_draws(std::uint64_t batches, std::uint64_t draws) {
    inflation_ = static_cast<double>(batches - 1) / static_cast<double>(draws - 1);
    most_batches_ = draws;
  }

  bool has_spread() const { return has_spread_; }

  /// An error from the spread between batches, with an allowance for draws that they share.
  StandardError allowing_for_draws(const StandardError& error) const;

  /// y successes in x trials; nothing without a trial.
  std::optional<Estimate> proportion(const RatioSums& sums);

  /// y events in x seconds; nothing if no time has passed.
  std::optional<Estimate> rate(const RatioSums& sums);

  /// The inverse of that; nothing without an event.
  std::optional<Estimate> time_between(const RatioSums& sums);

  /// Amounts y, which are no counts and no less than `least` for each unit of x; nothing if x is 0.
  /// One batch gives no interval.
  std::optional<Estimate> ratio(const RatioSums& sums, double least = 0);

  Estimate around(double mean, const StandardError& error);

  /// The chance of a proportion at least this far from `expected`.
  double p_value(const RatioSums& sums, double expected) const;

  /// The variance of a proportion over that of independent outcomes.
  double design_effect(const RatioSums& sums) const { return effect_of(sums).size; }

 private:
  struct Effect {
    double size = 1;
    bool measured = false;  ///< from enough events to stand alone
  };

  Effect effect_of(const RatioSums& sums) const;
  double cluster_of_few(double seen, double most) const;
  double t_quantile(std::uint64_t batches);

  bool independent_;
  double cluster_;
  bool has_spread_ = true;
  double inflation_ = 1;  ///< of a variance
  std::uint64_t most_batches_ = UINT64_MAX;
  std::map<std::pair<double, double>, Estimate> exact_;
  std::map<std::uint64_t, double> t_quantiles_;
};

/// The distance from `p` within which 95% of the proportions of independent trials fall.
double expected_error(double p, double trials);

/// predicted ÷ estimate − 1, which has no bound unless the estimate is known to be positive.
std::optional<Estimate> error_of(double predicted, const std::optional<Estimate>& estimate);

/// The normal quantile behind a 95% interval.
inline constexpr double z_95 = 1.959963984540054;

}  // namespace hashrace::core
