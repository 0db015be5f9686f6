#include "models/forks/curve.hpp"

namespace hashrace::models {
namespace {

using Quadratic = StaleCurve::Quadratic;

/// Where no difficulty makes up for the stale blocks, miners plan for finds this much faster.
constexpr double top_speed = 10;

Jet operator-(const Jet& a, const Jet& b) {
  return {a.value - b.value, a.slope - b.slope, a.bend - b.bend};
}
Jet operator+(const Jet& a, const Jet& b) {
  return {a.value + b.value, a.slope + b.slope, a.bend + b.bend};
}
Jet operator*(double a, const Jet& b) { return {a * b.value, a * b.slope, a * b.bend}; }
Jet operator*(const Jet& a, const Jet& b) {
  return {a.value * b.value, a.slope * b.value + a.value * b.slope,
          a.bend * b.value + 2 * a.slope * b.slope + a.value * b.bend};
}
Jet operator/(const Jet& a, const Jet& b) {
  const double inverse = 1 / b.value;
  const double value = a.value * inverse;
  const double slope = (a.slope - value * b.slope) * inverse;
  return {value, slope, (a.bend - 2 * slope * b.slope - value * b.bend) * inverse};
}

Jet at(const Quadratic& terms, double share) {
  return {terms[0] + share * (terms[1] + share * terms[2]), terms[1] + 2 * share * terms[2],
          2 * terms[2]};
}

Quadratic times(double factor, const Quadratic& terms) {
  return {factor * terms[0], factor * terms[1], factor * terms[2]};
}

/// From a quadratic in t to one in the share, which is `present` at t = 0 and 1 at t = 1.
Quadratic by_share(const Quadratic& by_t, double present) {
  const double step = 1 / (1 - present);
  const Jet at_none = at(by_t, -present * step);
  return {at_none.value, at_none.slope * step, by_t[2] * step * step};
}

/// A StaleSeries as a function of the share.
struct SeriesJet {
  Jet first;
  Jet ratio;

  StaleSeries value() const { return {first.value, -first.value * ratio.value}; }
  /// One less the stale rate.
  Jet kept(const Jet& speed) const {
    const Jet one{1};
    const Jet rate = ratio.value > 0 ? first * speed / (one + ratio * speed) : first * speed;
    return rate.value < 1 ? one - rate : Jet();
  }
};

SeriesJet own_series(const StaleCurve& curve, double w) {
  return {curve.exposure * Jet{w * w, -2 * w, 2}, at(curve.ratio, 1 - w)};
}

/// Their mean: what is left of the overall series without the miner's part.
SeriesJet rivals_series(const StaleCurve& curve, double w) {
  const double share = 1 - w;
  const Jet own_part = curve.exposure * Jet{share * w, w - share, -2};
  const Jet first = at(curve.all_first, share) - own_part;
  if (first.value <= 0) return {};
  return {first, -1 * (at(curve.all_second, share) + own_part * at(curve.ratio, share)) / first};
}

/// Its slope is 0 at the top speed.
Adapted speed_for(const StaleSeries& own, const StaleSeries& rivals, double w) {
  const auto adapted = adapted_speed(std::array{own, rivals}, std::array{1 - w, w});
  return adapted && adapted->speed < top_speed ? *adapted : Adapted{top_speed, 0};
}

}  // namespace

double StaleCurve::yield(double w, Difficulty difficulty) const {
  const StaleSeries own = own_series(*this, w).value();
  if (difficulty == Difficulty::fixed) return 1 - own.rate();
  const StaleSeries rivals = rivals_series(*this, w).value();
  const double speed = speed_for(own, rivals, w).speed;
  const double kept = 1 - own.rate(speed);
  const double accepted = (1 - w) * kept + w * (1 - rivals.rate(speed));
  return accepted > 0 ? kept / accepted : 0;
}

Jet StaleCurve::yield_jet(double w, Difficulty difficulty) const {
  const SeriesJet own = own_series(*this, w);
  if (difficulty == Difficulty::fixed) return own.kept({1});
  const SeriesJet rivals = rivals_series(*this, w);
  const Adapted adapted = speed_for(own.value(), rivals.value(), w);
  Jet speed{adapted.speed};
  const auto accepted = [&] {
    return Jet{1 - w, 1} * own.kept(speed) + Jet{w, -1} * rivals.kept(speed);
  };
  // Each step of Newton's method makes one more of the speed's derivatives right.
  for (int step = 0; step < 2 && adapted.slope > 0; ++step)
    speed = speed - 1 / adapted.slope * (speed * accepted() - Jet{1});
  if (adapted.slope > 0) return speed * own.kept(speed);
  const Jet all = accepted();
  return all.value > 0 ? own.kept(speed) / all : Jet();
}

std::vector<StaleCurve> curves_of(std::span<const Growth> growth,
                                  std::span<const double> hash_shares) {
  std::vector<StaleSeries> series;
  series.reserve(growth.size());
  for (const Growth& each : growth) series.push_back(each.own);
  const StaleSeries all = mean_series(series, hash_shares);
  std::vector<StaleCurve> curves(growth.size());
  for (std::size_t i = 0; i < curves.size(); ++i) {
    const auto& [own, own_second, first, second, last] = growth[i];
    const double share = hash_shares[i];
    if (share >= 1) continue;
    const double over_w = 1 / (1 - share);
    StaleCurve& curve = curves[i];
    curve.all_first = times(over_w, by_share({all.first, first - all.first, 0}, share));
    curve.all_second = times(
        over_w, by_share({all.second, second - 2 * all.second, all.second - second + last}, share));
    if (own.first < 1e-100) continue;  // its square, and so s₂, would underflow
    curve.exposure = own.first * over_w * over_w;
    // s₂ ÷ u² is a line in t, but for the deciding block's own fate, which adds this times u·t.
    const double bulge = own.first * (first - all.first);
    curve.ratio = times(-1 / own.first,
                        by_share({own.second, own_second - own.second + bulge, -bulge}, share));
  }
  return curves;
}

void fit_first_terms(std::span<StaleCurve> curves, std::span<const StaleSeries> series,
                     std::span<const double> hash_shares) {
  const double all = mean_series(series, hash_shares).first;
  for (std::size_t i = 0; i < curves.size(); ++i) {
    const double w = 1 - hash_shares[i];
    StaleCurve& curve = curves[i];
    const double exposure = w > 0 ? series[i].first / (w * w) : 0;
    curve.all_first[1] += exposure - curve.exposure;  // with equal blocks, the two are the same
    curve.all_first[0] = w > 0 ? all / w - hash_shares[i] * curve.all_first[1] : 0;
    curve.exposure = exposure;
  }
}

void fit_second_terms(std::span<StaleCurve> curves, std::span<const StaleSeries> series,
                      std::span<const double> hash_shares) {
  const double all = mean_series(series, hash_shares).second;
  const auto fit = [](Quadratic& terms, double present, double wanted) {
    terms = times(present != 0 ? wanted / present : 0, terms);
  };
  for (std::size_t i = 0; i < curves.size(); ++i) {
    const double share = hash_shares[i];
    StaleCurve& curve = curves[i];
    fit(curve.ratio, at(curve.ratio, share).value, series[i].ratio());
    fit(curve.all_second, (1 - share) * at(curve.all_second, share).value, all);
  }
}

}  // namespace hashrace::models
