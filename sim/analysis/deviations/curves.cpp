// A miner's utility is its stake times its chance not to go stale, less its payment. The stake
// has the known hash share, so the luck of who finds a block drops out, and only stale rates are
// measured.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "sim/analysis/deviations/deviations.hpp"
#include "sim/estimate/hypothesis.hpp"
#include "sim/estimate/validation.hpp"

namespace hashrace::sim {
namespace {

/// The factor with the greatest gain; in a tie, the nearest to 1.
void choose_best(DeviationCurve& curve, bool simulated) {
  const auto merit = [&](const DeviationPoint& point) {
    const auto gain = !simulated   ? point.predicted_gain
                      : point.gain ? std::optional(point.gain->mean)
                                   : std::nullopt;
    return std::pair(gain, -std::abs(point.factor - 1));
  };
  curve.best_factor = std::ranges::max(curve.points, {}, merit).factor;
}

const Deviations::Sums& sums_of(const Totals& totals) {
  return *totals.of_analyses.find<Deviations::Sums>();
}

Measured measure_utility(const Deviation& each, const core::RatioSums& stale_blocks,
                         core::Estimator& estimator) {
  const Measured stale = each.stake() == 0 ? core::Estimate{} : estimator.proportion(stale_blocks);
  if (!stale) return std::nullopt;
  return core::Estimate{each.utility_at(stale->mean), each.utility_at(stale->high),
                        each.utility_at(stale->low)};
}

core::StandardError gain_error(const Deviations& tried, const Totals& totals, std::size_t index) {
  const Deviation& each = tried.all[index];
  const Deviation& base = tried.all[each.base];
  if (each.value == base.value) return {};
  return core::contrast(sums_of(totals)[index], each.stake(), base.stake(), totals.branch_length());
}

/// A deviation's gain beside what its miner may leave.
struct Trial {
  const DeviationCurve* curve = nullptr;
  const DeviationPoint* point = nullptr;
  core::StandardError error;
  double income = 0;
  double allowed = 0;

  double excess() const { return point->gain->mean - allowed; }
};

std::string describe_gain(const Trial& trial, const PointResult& result) {
  const core::Estimate& gain = *trial.point->gain;
  return fmt::format(
      "{} gains {:.4g} [{:.4g}, {:.4g}] by buying {:.4g} in place of {:.4g}, which is {} of its "
      "income",
      quote(result.miners[trial.curve->miner].name), gain.mean, gain.low, gain.high,
      trial.point->value,
      std::ranges::find(trial.curve->points, 1.0, &DeviationPoint::factor)->value,
      trial.income > 0 ? percent(gain.mean / trial.income) : "more than all");
}

/// What the deviations could not have shown, as sentences.
struct Blindness {
  std::string words;
  bool decisive = false;  ///< so much that the equilibrium cannot be said to hold
};

/// A miner's demand is tested on one side by a move that reaches its bound, or that changes its
/// bill or its stake by more than it may leave.
Blindness blindness_of(const Deviations& tried, const Plan& plan,
                       std::span<const DeviationCurve> curves, const PointResult& result) {
  const double tolerance = tried.settings.tolerance;
  const MarketSettings& market = *plan.scenario->market;
  Blindness blind;
  std::vector<std::string> absent;
  auto rest = std::span(tried.all);
  for (const DeviationCurve& curve : curves) {
    const auto own = rest.first(curve.points.size());
    rest = rest.subspan(own.size());
    const Deviation& base = tried.all[own.front().base];
    const std::string name = quote(result.miners[curve.miner].name);
    if (base.value == 0) {
      absent.push_back(name);
      continue;
    }
    for (const auto& [end, bound, side] : {std::tuple(own.front(), market.min_demand, "less"),
                                           std::tuple(own.back(), market.max_demand, "more")}) {
      const double change =
          std::max(std::abs(end.payment - base.payment), std::abs(end.stake() - base.stake()));
      if (blind.decisive || end.value == bound || change > tolerance * base.stake()) continue;
      if (end.value != base.value && change == 0) continue;  // nothing is at stake
      blind = {fmt::format(" Whether {} gains by buying {} is left untested: no factor moves its "
                           "demand far enough that way to gain the tolerance. Add one that does to "
                           "deviations.factors, or lower deviations.tolerance.",
                           name, side),
               true};
    }
  }
  if (absent.empty()) return blind;
  blind.decisive |= absent.size() == curves.size();
  blind.words += fmt::format(
      " Whether {}{} would gain by entering is left untested: no factor moves a demand of 0.",
      absent.front(), absent.size() > 1 ? fmt::format(" and {} more", absent.size() - 1) : "");
  return blind;
}

/// Over the blocks run so far. A gain that is still in doubt may lie at the tolerance itself, which
/// no run can settle, so this aims at half the tolerance if that is further.
double growth_needed(const Trial& trial) {
  if (!trial.point->gain) return 100;
  const double distance = std::max(std::abs(trial.excess()), trial.allowed / 2);
  return std::pow(4 * trial.error.size / distance, 2);
}

std::vector<DeviationCurve> predict_deviations(const Deviations& tried) {
  std::vector<DeviationCurve> curves;
  for (const Deviation& each : tried.all) {
    if (curves.empty() || curves.back().miner != each.miner)
      curves.push_back({.miner = each.miner, .vary = tried.settings.vary});
    DeviationPoint& point =
        curves.back().points.emplace_back(DeviationPoint{each.factor, each.value});
    if (!each.stale_rate) continue;
    const Deviation& base = tried.all[each.base];
    point.predicted = each.utility_at(*each.stale_rate);
    point.predicted_gain = *point.predicted - base.utility_at(*base.stale_rate);
  }
  for (DeviationCurve& curve : curves) {
    const auto is_predicted = [](const DeviationPoint& each) { return each.predicted.has_value(); };
    if (std::ranges::all_of(curve.points, is_predicted)) choose_best(curve, false);
  }
  return curves;
}

void measure_deviations(const Deviations& tried, const Plan& plan, const Totals& totals,
                        std::vector<DeviationCurve>& curves) {
  core::Estimator estimator = estimator_for(plan.race, totals);
  std::size_t index = 0;
  for (DeviationCurve& curve : curves) {
    for (DeviationPoint& point : curve.points) {
      const Deviation& each = tried.all[index];
      const core::PairedSums& sums = sums_of(totals)[index];
      const Measured base = measure_utility(tried.all[each.base], sums.second, estimator);
      point.utility = measure_utility(each, sums.first, estimator);
      if (point.utility && base) {
        point.gain =
            estimator.around(point.utility->mean - base->mean, gain_error(tried, totals, index));
      }
      ++index;
    }
    choose_best(curve, true);
  }
}

Validation validate_equilibrium(const Deviations& tried, const Plan& plan, const Totals& totals,
                                std::span<const DeviationCurve> curves, const PointResult& result,
                                std::size_t points) {
  std::vector<Trial> trials;
  std::size_t index = 0;
  for (const DeviationCurve& curve : curves) {
    const Deviation& base = tried.all[tried.all[index].base];
    const auto& own = std::ranges::find(curve.points, 1.0, &DeviationPoint::factor)->utility;
    const double income = own ? own->mean + base.payment : base.stake();
    for (const DeviationPoint& point : curve.points) {
      if (point.value != base.value) {
        trials.push_back({&curve, &point,
                          point.gain ? gain_error(tried, totals, index) : core::StandardError{},
                          income, tried.settings.tolerance * income});
      }
      ++index;
    }
  }
  const Blindness blind = blindness_of(tried, plan, curves, result);
  Validation validation{.verdict = blind.decisive ? Verdict::inconclusive : Verdict::agrees,
                        .partial = !blind.words.empty()};
  if (trials.empty()) {
    validation.summary = "No factor moves a demand within its bounds." + blind.words;
    return validation;
  }

  // To fail takes one gain among many, so those tests share the level. To hold takes them all.
  const auto tests = static_cast<double>(trials.size() * points);
  const auto relative = [](const Trial& trial, double gain) { return gain / trial.allowed; };
  const Trial* failed = nullptr;
  const Trial* nearest = nullptr;
  const Trial* doubtful = nullptr;
  for (const Trial& trial : trials) {
    const Measured& gain = trial.point->gain;
    const double p = gain ? tests * core::chance_above(trial.excess(), trial.error) : 1;
    validation.p_value = std::min(validation.p_value, p);
    if (p < significance) {
      if (failed == nullptr ||
          relative(trial, gain->mean) > relative(*failed, failed->point->gain->mean))
        failed = &trial;
    } else if (!gain || gain->high > trial.allowed) {
      if (doubtful == nullptr || growth_needed(trial) > growth_needed(*doubtful)) doubtful = &trial;
    } else if (nearest == nullptr ||
               relative(trial, gain->high) > relative(*nearest, nearest->point->gain->high)) {
      nearest = &trial;
    }
  }
  const std::string tolerance = percent(tried.settings.tolerance);
  if (failed != nullptr) {
    validation.verdict = Verdict::differs;
    validation.partial = false;
    validation.summary =
        fmt::format("These demands are no equilibrium of this race: {}. The tolerance is {}.",
                    describe_gain(*failed, result), tolerance);
  } else if (doubtful != nullptr) {
    validation.verdict = Verdict::inconclusive;
    validation.blocks_needed =
        round_blocks(std::max(1.5, growth_needed(*doubtful)) * totals.all_stale.x);
    validation.summary = fmt::format(
        "It is not yet known whether {} gains more than {} of its income by buying {:.4g}. {}",
        quote(result.miners[doubtful->curve->miner].name), tolerance, doubtful->point->value,
        advice_on_blocks(validation.blocks_needed, plan.race, totals.replications));
  } else {
    validation.summary = fmt::format(
        "Of {} deviations by {} of the {} miners, none gains more than {} of its miner's income. "
        "At best, {}.",
        trials.size(), curves.size(), result.miners.size(), tolerance,
        describe_gain(*nearest, result));
  }
  if (failed == nullptr) validation.summary += blind.words;
  return validation;
}

}  // namespace

void Deviations::report(const Plan& plan, const Totals* totals, std::size_t points,
                        PointResult& result) const {
  std::vector<DeviationCurve> curves = predict_deviations(*this);
  if (totals != nullptr) measure_deviations(*this, plan, *totals, curves);
  store_deviations(curves, result);
  if (totals == nullptr || settings.vary != Vary::demand) return;
  result.verdicts.push_back(validate_equilibrium(*this, plan, *totals, curves, result, points));
  result.verdicts.back().kind = &equilibrium_verdict;
}

}  // namespace hashrace::sim
