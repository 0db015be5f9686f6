#include "models/forks/curve.hpp"

namespace hashrace::models {
namespace {

using Quadratic = StaleCurve::Quadratic;

/// Where no difficulty makes up for the stale blocks, miners plan for finds this much faster.
constexpr double top_speed = 10;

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
  SeriesJet held() const { return {{first.value}, {ratio.value}}; }
  /// One less the stale rate.
  Jet kept(const Jet& speed) const {
    const Jet one{1};
    const Jet rate = ratio.value > 0 ? first * speed / (one + ratio * speed) : first * speed;
    return rate.value < 1 ? one - rate : Jet();
  }
};

SeriesJet own_series(const StaleCurve& curve, double w) {
  const Jet shape = curve.ties == Ties::even ? Jet{w, -1} : Jet{w * w, -2 * w, 2};
  return {curve.exposure * shape, at(curve.ratio, 1 - w)};
}

/// Their mean: what is left of the overall series without the miner's part.
SeriesJet rivals_series(const StaleCurve& curve, double w) {
  const double share = 1 - w;
  const Jet own_part =
      curve.exposure * (curve.ties == Ties::even ? Jet{share, 1} : Jet{share * w, w - share, -2});
  const Jet first = at(curve.all_first, share) - own_part;
  if (first.value <= 0) return {};
  return {first, -1 * (at(curve.all_second, share) + own_part * at(curve.ratio, share)) / first};
}

/// Its slope is 0 at the top speed.
Adapted capped(const std::optional<Adapted>& adapted) {
  return adapted && adapted->speed < top_speed ? *adapted : Adapted{top_speed, 0};
}

Adapted speed_for(const StaleSeries& own, const StaleSeries& rivals, double w) {
  return capped(adapted_speed(std::array{own, rivals}, std::array{1 - w, w}));
}

/// The parts that are accepted: of the miner's blocks, and of all.
struct Kept {
  Jet own;
  Jet all;
};

/// The miner and its rivals, at some share.
struct Sides {
  SeriesJet own;
  SeriesJet rivals;
  Jet share;
  const LagCurve* lag = nullptr;

  /// With lag, this is lag_effects() for two sides.
  Kept kept(const Jet& speed) const {
    const Jet one{1};
    const Jet by_own = own.kept(speed);
    const Jet by_rivals = rivals.kept(speed);
    const Jet by_all = share * by_own + (one - share) * by_rivals;
    if (lag == nullptr) return {by_own, by_all};
    const auto [whole, active, outlasts, mean_outlasts] = lag->wait(share, speed);
    const Jet cycle = one + by_all * (whole - one);
    return {(by_all * active + (by_own - by_all) * outlasts) / cycle,
            (by_all + share * (by_own - by_rivals) * (outlasts - mean_outlasts)) / cycle};
  }

  Adapted adapted(double w) const {
    if (lag == nullptr) return speed_for(own.value(), rivals.value(), w);
    const Sides held{own.held(), rivals.held(), {share.value}, lag};
    return capped(speed_that_accepts(1, [&](double speed) {
      const Jet accepted = Jet{speed, 1} * held.kept({speed, 1}).all;
      return std::pair(accepted.value, accepted.slope);
    }));
  }
};

}  // namespace

double StaleCurve::yield(double w, Difficulty difficulty) const {
  if (lag) return yield_jet(w, difficulty).value;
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
  if (difficulty == Difficulty::fixed && !lag) return own.kept({1});
  const Sides sides{own, rivals_series(*this, w), {1 - w, 1}, lag.get()};
  if (difficulty == Difficulty::fixed) return sides.kept({1}).own;
  const Adapted adapted = sides.adapted(w);
  Jet speed{adapted.speed};
  // Each step of Newton's method makes one more of the speed's derivatives right.
  for (int step = 0; step < 2 && adapted.slope > 0; ++step)
    speed = speed - 1 / adapted.slope * (speed * sides.kept(speed).all - Jet{1});
  const Kept kept = sides.kept(speed);
  if (adapted.slope > 0) return speed * kept.own;
  return kept.all.value > 0 ? kept.own / kept.all : Jet();
}

std::vector<StaleCurve> curves_of(std::span<const Growth> growth,
                                  std::span<const double> hash_shares, Ties ties) {
  std::vector<StaleSeries> series;
  series.reserve(growth.size());
  for (const Growth& each : growth) series.push_back(each.own);
  const StaleSeries all = mean_series(series, hash_shares);
  std::vector<StaleCurve> curves(growth.size(), {.ties = ties});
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
    if (ties == Ties::even) {
      // s₂ ÷ u is a line in t. A tiny rival has no s₂, so at t = 1 the overall one is the miner's.
      curve.exposure = own.first * over_w;
      curve.ratio = times(-1 / own.first, by_share({own.second, last - own.second, 0}, share));
      continue;
    }
    curve.exposure = own.first * over_w * over_w;
    // s₂ ÷ u² is a line in t, but for the deciding block's own fate, which adds this times u·t.
    const double bulge = own.first * (first - all.first);
    curve.ratio = times(-1 / own.first,
                        by_share({own.second, own_second - own.second + bulge, -bulge}, share));
  }
  return curves;
}

void fit_lags(std::span<StaleCurve> curves, const Lags& lags, std::span<const double> hash_shares) {
  if (lags.empty()) return;
  struct Shared {
    std::vector<LagClass> classes;
    std::vector<LagCurve> each;
  };
  const auto shared = std::make_shared<Shared>();
  shared->classes = lags.classes(hash_shares);
  shared->each.resize(curves.size());
  for (std::size_t i = 0; i < curves.size(); ++i) {
    shared->each[i] = {shared->classes, lags.class_of(i), hash_shares[i]};
    curves[i].lag = {shared, hash_shares[i] < 1 ? &shared->each[i] : nullptr};
  }
}

void fit_first_terms(std::span<StaleCurve> curves, std::span<const StaleSeries> series,
                     std::span<const double> hash_shares) {
  const double all = mean_series(series, hash_shares).first;
  for (std::size_t i = 0; i < curves.size(); ++i) {
    const double w = 1 - hash_shares[i];
    StaleCurve& curve = curves[i];
    if (curve.ties == Ties::even) {
      curve.exposure = w > 0 ? series[i].first / w : 0;
      const double among_rivals = w > 0 ? (all / w - 2 * hash_shares[i] * curve.exposure) / w : 0;
      curve.all_first = {among_rivals, 2 * curve.exposure - among_rivals, 0};
      continue;
    }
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
