#include "sim/analysis/double_spend/double_spend.hpp"

#include <cmath>

#include "sim/estimate/json_values.hpp"
#include "sim/show/topic.hpp"

namespace hashrace::sim {
namespace {

const AttackPlan& attack_of(const Plan& plan) { return *inquiry_of<AttackPlan>(plan); }
bool is_attacked(const Plan& plan) { return inquiry_of<AttackPlan>(plan) != nullptr; }
const Odds& asked_odds(const Subject& s) {
  return attack_of(s.plan).curve[attack_of(s.plan).asked];
}

/// Nothing if the amount is endless, or either is unknown.
std::optional<double> product(std::optional<double> amount, std::optional<double> factor) {
  if (!amount || !factor || std::isinf(*amount)) return std::nullopt;
  return *amount * *factor;
}

std::optional<double> work_without_delay(const Subject& s) {
  const Effort& effort = attack_of(s.plan).effort;
  return effort.without_delay ? product(effort.without_delay->attempt, effort.share) : std::nullopt;
}

constexpr Measure of_effort(Measure measure) {
  measure.scope = Scope::analysis;
  measure.section = double_spend_paths[0];
  measure.applies = [](auto& s) { return is_attacked(s.plan); };
  measure.source.label = "no delay";
  return measure;
}

// clang-format off
constexpr Measure attack_measures[]{
    {.name = "success", .scope = Scope::analysis, .section = double_spend_paths[0],
     .title = "Chance of a double spend", .quantity = "Chance", .unit = "probability",
     .caption = "That the attacker reverses a payment which has its confirmations.",
     .applies = [](auto& s) { return is_attacked(s.plan); },
     .estimate = [](const Observed& o) -> Measured {
       const AttackPlan& attack = attack_of(o.plan);
       return attack.success_at(o.totals, attack.asked);
     },
     .formula = [](auto& s) { return std::optional(asked_odds(s).nakamoto); },
     .source = {"Nakamoto", "nakamoto", "",
                "Nakamoto's approximation ignores delays, head_start and give_up."},
     .refinement = {.name = "exact", .applies = is_attacked,
                    .value = [](auto& s) { return asked_odds(s).exact(); }, .null_in_json = true, .is_exact = true}},

    {.name = "confirmations_needed", .scope = Scope::analysis, .section = double_spend_paths[0],
     .title = "Number of confirmations needed", .quantity = "Confirmations needed", .unit = "blocks",
     .caption = "The fewest that keep the chance of a double spend below the risk.",
     .applies = [](auto& s) { return is_attacked(s.plan); },
     .formula = [](auto& s) {
       const auto& needed = attack_of(s.plan).needed.most;
       return needed ? std::optional(static_cast<double>(*needed)) : std::nullopt;
     },
     .source = {"calculated", "confirmations_needed"}, .kind = Kind::count},

    of_effort({
        .name = "duration", .title = "Duration of a success", .quantity = "Duration", .unit = "s",
        .caption = "The mean time until the payment is confirmed and the attacker's chain is longer.",
        .estimate = [](auto& o) { return attack_of(o.plan).effort.duration(o); },
        .formula = [](auto& s) {
          const Effort& effort = attack_of(s.plan).effort;
          const auto& times = effort.without_delay;
          return times ? product(times->success, effort.interval) : std::nullopt;
        },
        .source = {.field = "duration_without_delay"}}),

    of_effort({
        .name = "work", .title = "Work of an attempt", .quantity = "Work", .unit = "blocks' worth",
        .caption = "The attacker's hashes until it succeeds or gives up, without its head start.",
        .estimate = [](auto& o) { return attack_of(o.plan).effort.work(o); },
        .formula = work_without_delay, .source = {.field = "work_without_delay"}}),

    of_effort({
        .name = "cost", .title = "Cost of an attempt", .quantity = "Cost", .unit = "reward units",
        .caption = "Its work, at the attacker's cost or at its price in the market.",
        .estimate = [](auto& o) {
          const Effort& effort = attack_of(o.plan).effort;
          const Measured work = effort.cost ? effort.work(o) : std::nullopt;
          return work ? Measured(work->scaled(*effort.cost)) : work;
        },
        .formula = [](auto& s) {
          return product(work_without_delay(s), attack_of(s.plan).effort.cost);
        },
        .source = {.field = "cost_without_delay"}}),
};
// clang-format on

std::optional<double> found_number(const PointResult& point, std::string_view name) {
  return number_from(value_at(found_at(point, double_spend_paths[0]), name));
}

constexpr PointField attack_fields[]{
    {"double_spend_needed_if_standing",
     [](const PointResult& point) { return found_number(point, "needed_if_standing"); }},
    {"double_spend_held_difficulty",
     [](const PointResult& point) { return found_number(point, "held_difficulty"); }}};

Feature attack_feature() {
  using enum Outcome;
  const auto buys = [](const Scenario& scenario) { return !scenario.groups.front().demand; };
  return {
      .real_forks = RealForks::needed,
      .needs = {needs::fixed_shares("is simulated at fixed hash shares"),
                needs::honest_miners("needs every miner to be honest but for that attack"),
                needs::sampled_work("its attempts use importance sampling, and so sampled work"),
                {{"uncles"}, "its attempts leave uncles out, which add no work to a chain", noted},
                {{"market"},
                 "the attacker buys as an honest miner would, and gains nothing by a double spend",
                 noted,
                 buys},
                {{"deviations", "game"},
                 "miners' choices are tried in the ordinary race, where the attacker is honest",
                 noted},
                {{"precision"},
                 "simulation.precision watches chain.stale_rate, and not the chance of the double "
                 "spend; for that, set simulation.precision_of to double_spend.success",
                 noted}}};
}

}  // namespace

const Measure& attack_measure(std::string_view name) {
  return *std::ranges::find(attack_measures, name, &Measure::name);
}

void store_attack(const AttackResult& attack, std::size_t asked, PointResult& point) {
  const auto theory = [](const Odds& odds) {
    return Json{{"low", odds.least}, {"high", odds.most}};
  };
  const auto source = [](const Confirmations& each) {
    return each.count ? Json(each.from) : Json();
  };
  const Confirmations& standing = attack.needed_if_standing;
  Json json{{"needed_from", source(attack.needed)},
            {"needed_if_standing", standing.count ? Json(*standing.count) : Json()},
            {"needed_if_standing_from", source(standing)},
            {"searched_to", attack.searched_to},
            {"theory", theory(attack.curve[asked].odds)}};
  if (const auto& needed = attack.needed_if_it_persists)
    json["needed_without_giving_up"] = *needed > 0 ? Json(*needed) : Json();
  if (attack.held_difficulty) json["held_difficulty"] = *attack.held_difficulty;
  for (const auto& [odds, success] : attack.curve) {
    Json& step = json["curve"].emplace_back();
    step["confirmations"] = odds.confirmations;
    if (success) step["success"] = estimate_json(success);
    step["theory"] = theory(odds);
    step["nakamoto"] = odds.nakamoto;
  }
  point.findings.push_back({double_spend_paths[0], json.dump()});
}

constexpr VerdictKind double_spend_verdict{.name = "double_spend",
                                           .subject = "the theory of double spends",
                                           .column = "double_spend_verdict",
                                           .against = "theory",
                                           .all_pass = "match"};

extern constexpr Analysis double_spend_analysis{
    .paths = double_spend_paths,
    .key = [] { return asking_for("double_spend", double_spend_keys()); },
    .feature = attack_feature,
    .prepare = [](Plan& plan, const Study& study) -> std::shared_ptr<const Inquiry> {
      if (plan.scenario->asked.find<DoubleSpendSettings>() == nullptr) return nullptr;
      auto attack = std::make_shared<AttackPlan>(plan_attack(plan, !study.is_sweep()));
      plan.asked_about.insert(attack->attacker);
      if (plan.roster.miners.size() == 2 && plan.race.deviants.empty() &&
          std::ranges::max(plan.presolved.delays) > 0) {
        plan.roster.notes.emplace_back(
            "The attacker has one rival, which never forks with itself, so the delay does not slow "
            "the honest chain. If that entry stands for many miners, give it a count: a double "
            "spend is then likelier.");
      }
      return attack;
    },
    .measures = attack_measures,
    .point_fields = attack_fields,
    .verdict = &double_spend_verdict,
    .topic = "double_spend",
    .show = show_double_spend,
    .charts = double_spend_charts};

}  // namespace hashrace::sim
