#include "sim/analysis/payoff/equilibrium.hpp"

#include <cmath>

#include "sim/estimate/validation.hpp"

namespace hashrace::sim {

constexpr VerdictKind equilibrium_verdict{
    .name = "equilibrium",
    .subject = "the equilibrium",
    .column = "equilibrium",
    .against = "equilibrium",
    .words = {"holds", "inconclusive", "fails"},
    .all_pass = "hold",
    .is_answer = true,
    .needs =
        "a market whose demands are varied, or a game; add 'deviations: {}' or 'game: {}' to "
        "the scenario"};

/// A gain that is still in doubt may lie at the tolerance itself, which no run can settle, so this
/// aims at half the tolerance if that is further.
double Trial::growth_needed() const {
  if (!gain) return 100;
  return std::pow(4 * error.size / std::max(std::abs(excess()), allowed / 2), 2);
}

/// To fail takes one gain among many, so those tests share the level. To hold takes them all.
Weighing weigh(std::span<const Trial> trials, std::size_t looks) {
  const auto tests = static_cast<double>(trials.size() * looks);
  Weighing all;
  double weightiest = 0;
  for (std::size_t index = 0; index < trials.size(); ++index) {
    const Trial& trial = trials[index];
    const double p = trial.gain ? tests * core::chance_above(trial.excess(), trial.error) : 1;
    all.p_value = std::min(all.p_value, p);
    const auto [verdict, weight] =
        p < significance ? std::pair(Verdict::differs, trial.gain->mean / trial.allowed)
        : !trial.gain || trial.gain->high > trial.allowed
            ? std::pair(Verdict::inconclusive, trial.growth_needed())
            : std::pair(Verdict::agrees, trial.gain->high / trial.allowed);
    if (index > 0 && (verdict == all.verdict ? !(weight > weightiest) : verdict < all.verdict))
      continue;
    all.verdict = verdict;
    all.decisive = index;
    weightiest = weight;
  }
  return all;
}

Phrase describe_equilibrium(const Shown& shown) {
  const Validation* verdict = verdict_on(shown.result.verdicts, equilibrium_verdict);
  if (verdict == nullptr) return {};
  const Field found = shown.verdict(*verdict);
  const bool is_mixed = shown.any([&](std::size_t point) {
    const Validation* own = verdict_on(shown[point].verdicts, equilibrium_verdict);
    return own == nullptr || own->verdict != verdict->verdict;
  });
  return phrase("Equilibrium: {}{}. {}", as_text(found["verdict"]),
                is_mixed ? " at some points" : "", as_text(found["summary"]));
}

void add_equilibrium_verdict(Validation validation, PointResult& result) {
  validation.kind = &equilibrium_verdict;
  const auto earlier = std::ranges::find(result.verdicts, validation.kind, &Validation::kind);
  if (earlier == result.verdicts.end()) {
    result.verdicts.push_back(std::move(validation));
  } else if (earlier->verdict <= validation.verdict) {
    *earlier = std::move(validation);
  }
}

}  // namespace hashrace::sim
