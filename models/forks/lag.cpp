#include "models/forks/lag.hpp"

#include <algorithm>

namespace hashrace::models {
namespace {

/// The mean of e^(−t) for t from 0 to x, with its derivatives.
Jet mean_decay(double x) {
  if (x < 1e-3) {
    return {1 - x / 2 * (1 - x / 3 * (1 - x / 4 * (1 - x / 5))), -0.5 + x / 3 - x * x / 8,
            1.0 / 3 - x / 4 + x * x / 10};
  }
  const double left = std::exp(-x);
  const double mean = -std::expm1(-x) / x;
  const double slope = (left - mean) / x;
  return {mean, slope, -(left + 2 * slope) / x};
}

/// The wait X, in the time between finds. From one lag to the next, blocks come at a steady rate.
class Cycle {
 public:
  Cycle(std::span<const LagClass> classes, double speed) : steps_(classes.size() + 1) {
    for (std::size_t k = 1; k < steps_.size(); ++k) {
      const Step& last = steps_[k - 1];
      const double time = speed * classes[k - 1].lag;
      steps_[k] = {.time = time,
                   .rate = last.rate + classes[k - 1].share,
                   .unended = last.unended * std::exp(-last.rate * (time - last.time)),
                   .before = last.before + last.until(time)};
    }
    steps_.back().after = steps_.back().unended / steps_.back().rate;
    for (std::size_t k = classes.size(); k-- > 0;)
      steps_[k].after = steps_[k + 1].after + steps_[k].until(steps_[k + 1].time);
  }

  double mean() const { return steps_.front().after; }
  /// E[(X − L)₊], for the lag of a class.
  double after(std::size_t lag_class) const { return steps_[lag_class + 1].after; }
  /// P(X > L) ÷ E[(X − L)₊]
  double overlap(std::size_t lag_class) const {
    const Step& step = steps_[lag_class + 1];
    return step.after > 0 ? std::min(1.0, step.unended / step.after) : 1;
  }
  /// E[min(X, time)]
  double before(double time) const {
    const Step& step = *--std::ranges::upper_bound(steps_, time, {}, &Step::time);
    return step.before + step.until(time);
  }

 private:
  struct Step {
    double time = 0;
    double rate = 0;     ///< from then on
    double unended = 1;  ///< P(X > time)
    double before = 0;
    double after = 0;

    double until(double end) const {
      return unended * (end - time) * mean_decay(rate * (end - time)).value;
    }
  };

  std::vector<Step> steps_;
};

std::vector<double> distinct(std::span<const double> values) {
  std::vector<double> levels;
  std::ranges::unique_copy(values, std::back_inserter(levels));  // a group is one entry to sort
  std::ranges::sort(levels);
  levels.erase(std::ranges::unique(levels).begin(), levels.end());
  return levels;
}

std::vector<std::uint32_t> places_among(std::span<const double> levels,
                                        std::span<const double> values) {
  std::vector<std::uint32_t> places;
  places.reserve(values.size());
  for (const double value : values) {
    places.push_back(
        static_cast<std::uint32_t>(std::ranges::lower_bound(levels, value) - levels.begin()));
  }
  return places;
}

}  // namespace

Lags::Lags(std::span<const double> seconds, double block_interval, const Hosting& hosting)
    : hosted_(hosting.empty() ? Hosting{{1, 0}} : hosting) {
  if (hosting.empty() && std::ranges::all_of(seconds, [](double lag) { return lag == 0; })) return;
  const std::vector<double> own = distinct(seconds);
  own_ = places_among(own, seconds);
  std::vector<double> sums;
  for (const double lag : own) {
    for (const LagClass& host : hosted_) sums.push_back(lag + host.lag);
  }
  levels_ = distinct(sums);
  classes_ = places_among(levels_, sums);
  for (double& lag : levels_) lag /= block_interval;
}

std::vector<LagClass> Lags::classes(std::span<const double> hash_shares) const {
  std::vector<LagClass> classes;
  classes.reserve(levels_.size());
  for (const double lag : levels_) classes.push_back({0, lag});
  for (std::size_t i = 0; i < own_.size(); ++i) {
    for (std::size_t host = 0; host < hosted_.size(); ++host)
      classes[class_of(i, host)].share += hash_shares[i] * hosted_[host].share;
  }
  return classes;
}

/// Forks count as a pause between the find of an accepted block and the start of the lags.
std::vector<LagEffect> lag_effects(std::span<const LagClass> classes, double speed, double forked) {
  if (forked >= 1) return std::vector<LagEffect>(classes.size());
  const Cycle cycle(classes, speed);
  const double pause = forked / (1 - forked);
  const double whole = cycle.mean() + pause;
  std::vector<LagEffect> effects;
  effects.reserve(classes.size());
  for (std::size_t k = 0; k < classes.size(); ++k) {
    const double lag = speed * classes[k].lag;
    const double lagging = lag > pause ? pause + cycle.before(lag - pause) : lag;
    effects.push_back(
        {std::min(1.0, lagging / whole), cycle.after(k) * (1 + pause) / whole, cycle.overlap(k)});
  }
  return effects;
}

LagCurve::Wait LagCurve::wait(const Jet& share, const Jet& speed) const {
  const Jet rivals = 1 / (1 - present) * (Jet{1} - share);
  Wait found{classes.front().lag * speed};
  Jet unended{1};
  double active = 0;  // of the present shares
  for (std::size_t k = 0; k < classes.size(); ++k) {
    active += classes[k].share;
    const Jet own_share = k == own ? share - present * rivals : Jet();
    found.mean_outlasts = found.mean_outlasts + (classes[k].share * rivals + own_share) * unended;
    if (k == own) found.outlasts = unended;
    Jet part = unended;
    if (k + 1 < classes.size()) {
      const Jet span = (classes[k + 1].lag - classes[k].lag) * speed;
      const Jet finds = span * (k < own ? active * rivals : (active - present) * rivals + share);
      const double left = std::exp(-finds.value);
      part = unended * span * chained(mean_decay(finds.value), finds);
      unended = unended * chained({left, -left, left}, finds);
    }
    found.whole = found.whole + part;
    if (k >= own) found.active = found.active + part;
  }
  return found;
}

}  // namespace hashrace::models
