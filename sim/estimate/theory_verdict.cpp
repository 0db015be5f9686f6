// The verdict on the theory that fits the race.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "sim/estimate/biases.hpp"
#include "sim/estimate/hypothesis.hpp"
#include "sim/estimate/summary.hpp"
#include "sim/estimate/validation.hpp"

namespace hashrace::sim {
namespace {

/// The test rejects about this many half-widths of a 95% interval beyond the band.
double rejection_distance(std::size_t points) {
  return 1.5 * std::sqrt(1 + std::log(static_cast<double>(points)) / 4.3);
}

/// A theory is of the long run and of continuous hashing. `power` is that of the miners whose stale
/// rate this is, or of their side in a race with a deviant.
Band with_slack(const Band& band, double power, const Race& race, const Totals& totals) {
  double slack = band.high > 0 ? hashing_bias(race, band.high, totals.replications) : 0;
  double start_up = std::min(1.0, start_up_bias(race, totals) + adapting_bias(race, totals));
  if (!race.deviants.empty() && power > 0) {
    slack += 3 * lead_bias(race, race.deviants.front()) / power;
    start_up = 0;
  }
  return {band.value, std::max(0.0, band.low * (1 - start_up) - slack),
          std::min(1.0, band.high + slack)};
}

std::string rate_text(double rate, int digits) {
  return fmt::format("{:.{}g}%", 100 * rate, digits);
}

std::string range_text(const Band& band, int digits = 3) {
  const std::string low = rate_text(band.low, digits);
  const std::string high = rate_text(band.high, digits);
  return rate_text(band.value, digits) + (low == high ? "" : fmt::format(" ({} to {})", low, high));
}

std::string_view noun_of(const TheoryChoice& theory) {
  return theory.is_formula ? "formula" : "theory";
}

void leave_untested(Validation& validation, std::string_view sentence) {
  validation.leave_untested(fmt::format(" {}", sentence));
}

/// `error` is half the interval that the test went by.
void describe_tightness(const Value& stale, double error, const Band& allowed, bool drawn,
                        std::size_t points, Validation& validation) {
  const core::Estimate& seen = *stale.simulated;
  if (allowed.high == 0) {
    validation.summary = "No block can go stale, and none did, so this tests who finds them.";
    return;
  }
  const double margin = rejection_distance(points) * error;
  const double below = 1 - (allowed.low - margin) / allowed.value;
  const double above = (allowed.high + margin) / allowed.value - 1;
  // Enough to tell the rates that would be caught from the theory's.
  const double nearest = std::min(below, above);
  const int digits = nearest < 1e-3 ? 5 : nearest < 1e-2 ? 4 : 3;
  validation.summary =
      fmt::format("The overall stale rate is {}, and the {} gives {}{}.",
                  rate_text(seen.mean, digits), noun_of(validation.theory),
                  range_text(*stale.theory, digits), drawn ? " on the same graphs" : "");
  if (below >= 1)
    return leave_untested(validation,
                          "The test could not have caught a stale rate that is too low.");
  if (above >= 1 / allowed.value - 1)
    return leave_untested(validation,
                          "The test could not have caught a stale rate that is too high.");
  const std::string least = rate_text(stale.theory->value * (1 - below), digits);
  const std::string most = rate_text(stale.theory->value * (1 + above), digits);
  if (std::max(below, above) > 2 * known_within) {
    return leave_untested(
        validation,
        fmt::format("The test would have missed an overall stale rate between {} and {}.", least,
                    most));
  }
  validation.summary +=
      fmt::format(" The test would have caught a rate below {} or above {}.", least, most);
}

/// What has a band in the result, and yet could be far off without failing the test.
void describe_untested(const Race& race, const Hypothesis& theory, bool has_bands,
                       Validation& validation) {
  std::size_t loose = 0;
  for (MinerId id = 0; id < race.hash_shares.size(); ++id) {
    const Band band = theory.claim_on(id)->allowed;
    loose += race.hash_shares[id] > 0 && theory.pooled->allowed.high > 0 && band.value > 0 &&
                     is_too_wide(band.low, band.high)
                 ? 1
                 : 0;
  }
  if (!has_bands && theory.pooled->allowed.high > 0) {
    leave_untested(validation, "The miners' own stale rates are not tested.");
  } else if (loose > 0) {
    leave_untested(
        validation,
        fmt::format(
            "For {} of the {} miners, the theory's band is too wide to test their own stale rates.",
            loose, race.hash_shares.size()));
  }
  if (race.uncles) leave_untested(validation, "Uncles and their rewards are not tested.");
}

std::string describe_rejection(const PointResult& result, std::optional<MinerId> worst) {
  std::string what = "the overall stale rate";
  Value stale = result.of("stale_rate");
  if (worst) {
    what = "the stale rate of " + quote(result.miners[*worst].name);
    stale = result.of("stale_rate", *worst);
  }
  const std::string seen =
      fmt::format("{} is {}, and the {} gives {}", what, percent(stale.simulated.value().mean),
                  noun_of(result.theory), range_text(*stale.theory));
  return fmt::format(
      "The {} is rejected: {}. The cause is chance (one seed in a hundred){} or a fault; try "
      "another seed.",
      noun_of(result.theory), seen,
      result.theory.name == "forks" ? ", a case outside its measured band," : "");
}

}  // namespace

std::optional<Validation> validate_theory(const Plan& plan, const Totals& totals,
                                          const PointResult& result, std::size_t points) {
  if (!result.theory) return std::nullopt;
  const Race& race = plan.race;

  const Measure& stale_rate = measure_named("stale_rate", true);
  const double deviant_power = race.deviants.empty() ? 0 : race.hash_shares[race.deviants[0].miner];
  const bool has_bands = result.of(stale_rate, 0).theory.has_value();
  // Each draw of a network is held to its own theory, so how much they differ does not blur the
  // test.

  const Theory surveyed =
      race.draws > 1 || !has_bands ? theory_for(plan, Networks::surveyed) : Theory{};
  Value stale = result.of("stale_rate");
  if (surveyed.choice) stale.theory = surveyed.overall_stale_rate;
  const auto band_of = [&](MinerId id) {
    return surveyed.choice ? surveyed.stale_rates[id] : *result.of(stale_rate, id).theory;
  };
  const Hypothesis theory{
      .subject = result.theory.is_formula ? "the formula" : "the theory",
      .claim_on =
          [&](MinerId id) {
            if (!has_bands) return Claim{totals.stale_for_exposure(id), {0, 0, 1}};
            const double side = result.miners[id].deviant() ? deviant_power : 1 - deviant_power;
            return Claim{totals.stale_for_exposure(id),
                         with_slack(band_of(id), side, race, totals)};
          },
      .pooled = Claim{totals.all_stale_for_exposure(), with_slack(*stale.theory, 1, race, totals)},
      .largest = result.largest_miner,
      .largest_win_rate =
          race.hash_shares[result.largest_miner] * (1 - band_of(result.largest_miner).value)};
  auto [validation, worst, rejected, by_finds] = judge(theory, race, totals, points);
  validation.theory = result.theory;

  const Band& allowed = theory.pooled->allowed;
  const double slack = std::max(stale.theory->low - allowed.low, allowed.high - stale.theory->high);
  if (validation.verdict == Verdict::differs) {
    validation.summary =
        by_finds ? describe_finds(totals, result, *worst) : describe_rejection(result, worst);
  } else if (validation.verdict == Verdict::agrees && slack > known_within * allowed.value) {
    validation.verdict = Verdict::inconclusive;
    validation.summary = fmt::format(
        "The simulated rates are consistent with the {}, but {} could hide an error of a "
        "tenth.",
        noun_of(result.theory),
        hashing_bias(race, allowed.value, totals.replications) > slack / 2
            ? "discrete hashing"
            : "the start and end of such short replications");
    validation.summary += race.real_work ? " Raise simulation.difficulty or simulation.blocks."
                                         : " Raise simulation.blocks or simulation.warmup.";
  } else if (validation.verdict == Verdict::agrees) {
    if (is_too_wide(allowed.low, allowed.high) ||
        (allowed.high == 1 && allowed.low < 1 - known_within))
      validation.verdict = Verdict::inconclusive;
    const core::RatioSums& seen = theory.pooled->seen;
    const core::Estimate tested = *estimator_for(race, totals).proportion(seen);
    stale.theory = stale.theory->scaled(seen.x / totals.all_stale.x);
    describe_tightness(stale, (tested.high - tested.low) / 2, allowed, race.draws > 1, points,
                       validation);
    describe_untested(race, theory, has_bands, validation);
  }
  return validation;
}

}  // namespace hashrace::sim
