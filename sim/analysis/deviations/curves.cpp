// A miner's utility is its stake times its yield, less its payment: see payoff/payoff.hpp. At a
// fixed difficulty and without uncles, the yield is its chance not to go stale.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "sim/analysis/deviations/deviations.hpp"
#include "sim/estimate/hypothesis.hpp"
#include "sim/estimate/validation.hpp"
#include "sim/prepare/market.hpp"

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

Measured measure_utility(const Deviations& tried, const Deviation& each,
                         const core::RatioSums& stale_blocks, const Totals& totals,
                         core::Estimator& estimator) {
  Measured stale = core::Estimate{};
  if (each.stake() != 0 && !tried.by_takings) {
    stale = estimator.proportion(stale_blocks);
  } else if (each.stake() != 0) {
    if (stale_blocks.x == 0) return std::nullopt;
    stale = estimator.around(stale_blocks.y / stale_blocks.x,
                             core::contrast({stale_blocks}, 1, 0, totals.branch_length()));
  }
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

/// Whose a trial is.
struct Attempt {
  const DeviationCurve* curve = nullptr;
  const DeviationPoint* point = nullptr;
  double income = 0;
};

std::string describe_gain(const Attempt& trial, const PointResult& result) {
  const auto [mean, low, high] = *trial.point->gain;
  const core::Estimate gain =
      mean < 0 ? core::Estimate{-mean, -high, -low} : core::Estimate{mean, low, high};
  return fmt::format(
      "{} {} {:.4g} [{:.4g}, {:.4g}] by buying {:.4g} in place of {:.4g}, which is {} of its "
      "income",
      quote(result.miners[trial.curve->miner].name), mean < 0 ? "loses" : "gains", gain.mean,
      gain.low, gain.high, trial.point->value,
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
    const double most = most_demand(*plan.scenario, plan.roster, plan.presolved, curve.miner);
    for (const auto& [end, bound, side] : {std::tuple(own.front(), market.min_demand, "less"),
                                           std::tuple(own.back(), most, "more")}) {
      const double change =
          std::max(std::abs(end.payment - base.payment), std::abs(end.stake() - base.stake()));
      if (blind.decisive || end.value == bound || change > tolerance * base.stake()) continue;
      if (end.value != base.value && change == 0) continue;  // nothing is at stake
      blind = {fmt::format(" Whether {} gains by buying {} is not tested: no factor moves its "
                           "demand far enough that way to gain the tolerance. Add one that does to "
                           "deviations.factors, or lower deviations.tolerance.",
                           name, side),
               true};
    }
  }
  if (absent.empty()) return blind;
  blind.decisive |= absent.size() == curves.size();
  blind.words += fmt::format(
      " Whether {}{} would gain by entering is not tested: no factor moves a demand of 0.",
      absent.front(), absent.size() > 1 ? fmt::format(" and {} more", absent.size() - 1) : "");
  return blind;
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
    point.predicted = each.predicted_utility();
    point.predicted_gain = *point.predicted - base.predicted_utility();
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
      const Measured base =
          measure_utility(tried, tried.all[each.base], sums.second, totals, estimator);
      point.utility = measure_utility(tried, each, sums.first, totals, estimator);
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
  const core::Estimator estimator = estimator_for(plan.race, totals);
  std::vector<Trial> trials;
  std::vector<Attempt> attempts;
  std::size_t index = 0;
  for (const DeviationCurve& curve : curves) {
    const Deviation& base = tried.all[tried.all[index].base];
    const auto& own = std::ranges::find(curve.points, 1.0, &DeviationPoint::factor)->utility;
    const double income = own ? own->mean + base.payment : base.stake();
    for (const DeviationPoint& point : curve.points) {
      if (point.value != base.value) {
        trials.push_back({point.gain,
                          point.gain
                              ? estimator.allowing_for_draws(gain_error(tried, totals, index))
                              : core::StandardError{},
                          tried.settings.tolerance * income});
        attempts.push_back({&curve, &point, income});
      }
      ++index;
    }
  }
  const Blindness blind = blindness_of(tried, plan, curves, result);
  Validation validation{.verdict = blind.decisive ? Verdict::inconclusive : Verdict::agrees};
  if (trials.empty()) {
    validation.summary = "No factor moves a demand within its bounds.";
    validation.leave_untested(blind.words);
    return validation;
  }

  const auto [verdict, p_value, decisive] = weigh(trials, points);
  const Attempt& attempt = attempts[decisive];
  validation.p_value = p_value;
  const std::string tolerance = percent(tried.settings.tolerance);
  if (verdict == Verdict::differs) {
    validation.verdict = Verdict::differs;
    validation.summary =
        fmt::format("These demands are no equilibrium of this race: {}. The tolerance is {}.",
                    describe_gain(attempt, result), tolerance);
  } else if (verdict == Verdict::inconclusive) {
    validation.verdict = Verdict::inconclusive;
    validation.blocks_needed =
        round_blocks(std::max(1.5, trials[decisive].growth_needed()) * totals.all_stale.x);
    validation.summary = fmt::format(
        "It is not yet known whether {} gains more than {} of its income by buying {:.4g}. {}",
        quote(result.miners[attempt.curve->miner].name), tolerance, attempt.point->value,
        advice_on_blocks(validation.blocks_needed, plan.race, totals.replications));
  } else {
    validation.summary = fmt::format(
        "Of {} deviations by {} of the {} miners, none gains more than {} of its miner's income. "
        "In the closest case, {}.",
        trials.size(), curves.size(), result.miners.size(), tolerance,
        describe_gain(attempt, result));
  }
  if (verdict != Verdict::differs) validation.leave_untested(blind.words);
  return validation;
}

}  // namespace

void Deviations::report(const Plan& plan, const Totals* totals, std::size_t points,
                        PointResult& result) const {
  std::vector<DeviationCurve> curves = predict_deviations(*this);
  if (totals != nullptr) measure_deviations(*this, plan, *totals, curves);
  store_deviations(curves, result);
  if (totals == nullptr || settings.vary != Vary::demand) return;
  add_equilibrium_verdict(validate_equilibrium(*this, plan, *totals, curves, result, points),
                          result);
}

}  // namespace hashrace::sim
