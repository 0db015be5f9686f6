#include "sim/analysis/hypothesis/hypothesis.hpp"

#include <fmt/format.h>

#include <numeric>

#include "sim/prepare/market.hpp"
#include "sim/prepare/ties.hpp"
#include "sim/show/topic.hpp"

namespace hashrace::sim::hypothesis {
namespace {

/// An entry's name stands for all its members.
std::vector<bool> miners_to_test(const Settings& settings, const Roster& roster) {
  std::vector<bool> tested(roster.miners.size(), settings.miners.empty());
  for (const std::string& name : settings.miners) {
    const MinerId first =
        miner_named(roster, name, settings.place_of_miners, "hypothesis.miners", true);
    const Miner& miner = roster.miners[first];
    std::fill_n(tested.begin() + first, miner.name == name ? 1 : miner.group->size(), true);
  }
  return tested;
}

std::string not_a_fraction(double value, const Miner& miner, const Variables& at) {
  return fmt::format(
      "is {} for miner {}, whose alpha is {:.6g} and tau {:.6g} s; it must be a fraction from 0 to "
      "1, so {}",
      std::isnan(value)   ? "not a number"
      : std::isinf(value) ? "infinite"
                          : fmt::format("{:.9g}", value),
      quote(miner.name), at.alpha, at.tau,
      std::isfinite(value) ? "correct it, or bound it with min() and max()"
                           : "correct it, or leave that miner out with hypothesis.miners");
}

bool is_asked(const Scenario& scenario) { return scenario.asked.find<Settings>() != nullptr; }

/// Each miner's.
std::vector<Variables> variables_of(const Scenario& scenario, const Roster& roster,
                                    const Presolved& presolved) {
  const std::vector<double>& shares = presolved.hash_shares;
  const std::vector<double>& delays = presolved.delays;
  std::vector<Variables> all(
      shares.size(),
      {.lambda = 1 / scenario.chain.block_interval,
       .n = static_cast<double>(shares.size()),
       .sum_alpha2 = std::inner_product(shares.begin(), shares.end(), shares.begin(), 0.0),
       .mean_tau = std::inner_product(shares.begin(), shares.end(), delays.begin(), 0.0)});
  for (MinerId id = 0; id < all.size(); ++id) {
    const Miner& miner = roster.miners[id];
    all[id].alpha = shares[id];
    all[id].tau = delays[id];
    all[id].lag = presolved.mean_lag(miner);
    all[id].t = static_cast<double>(miner.transactions);
    all[id].gamma = strategy_keys(scenario, miner.group->main_strategy())[tie_gamma].value_or(0);
  }
  return all;
}

}  // namespace

std::map<std::string, std::vector<Variables>> rows_needed(const Scenario& scenario, SetUp& set_up) {
  const auto* settings = scenario.asked.find<Settings>();
  std::map<std::string, std::vector<Variables>> needed;
  for (const Rate rate : rates) {
    if (settings != nullptr && settings->tables[rate])
      needed.try_emplace(*table_named_in(*settings->expressions[rate]));
  }
  if (settings == nullptr || needed.empty()) return needed;
  const Roster roster = draw_roster(scenario);
  const std::vector<bool> tested = miners_to_test(*settings, roster);
  const std::vector<Variables> all = variables_of(
      scenario, roster, presolve(scenario, roster, set_up, stated_purchases(scenario, roster)));
  for (auto& [name, rows] : needed) {
    for (MinerId id = 0; id < all.size(); ++id) {
      if (tested[id]) rows.push_back(all[id]);
    }
  }
  return needed;
}

Predicted::Predicted(const Plan& plan)
    : settings(*plan.scenario->asked.find<Settings>()),
      tested(miners_to_test(settings, plan.roster)) {
  const std::vector<Variables> all = variables_of(*plan.scenario, plan.roster, plan.presolved);
  for (const Rate rate : rates) {
    if (!settings.expressions[rate]) continue;
    const auto refusal = [&](const std::string& message) {
      return InputError(settings.places[rate], fmt::format("hypothesis.{}", rate_names[rate]),
                        message);
    };
    const auto& table = settings.tables[rate];
    std::optional<Expression> expression;
    if (!table) expression.emplace(*settings.expressions[rate]);
    values[rate].resize(all.size());
    for (MinerId id = 0; id < all.size(); ++id) {
      if (!tested[id]) continue;
      const Miner& miner = plan.roster.miners[id];
      const auto value = expression ? expression->at(all[id]) : table->at(all[id]);
      if (!value) {
        throw refusal(fmt::format(
            "its table has no row for {}, which miner {} needs; add that row, or if the table came "
            "from a function, run this scenario from Python with that function",
            table->describe(all[id]), quote(miner.name)));
      }
      constexpr double rounding = 1e-12;
      if (std::isnan(*value) || *value < -rounding || *value > 1 + rounding)
        throw refusal(not_a_fraction(*value, miner, all[id]));
      values[rate][id] = *value > 0 ? std::min(*value, 1.0) : 0;
    }
  }
}

constexpr VerdictKind verdict{
    .name = paths[0],
    .subject = "your hypothesis",
    .column = "hypothesis_verdict",
    .against = paths[0],
    .is_answer = true,
    .needs = "a hypothesis in the scenario, such as 'hypothesis: {stale_rate: lambda * tau}'"};

extern constexpr Analysis analysis{
    .paths = paths,
    .key = key,
    .feature =
        [] { return Feature{.needs = {needs::fixed_shares("is a formula of fixed hash shares")}}; },
    .admit =
        [](const Scenario& scenario, const Roster& roster) {
          if (is_asked(scenario)) miners_to_test(*scenario.asked.find<Settings>(), roster);
        },
    .prepare = [](Plan& plan, const Study&) -> std::shared_ptr<const Inquiry> {
      if (!is_asked(*plan.scenario)) return nullptr;
      auto predicted = std::make_shared<Predicted>(plan);
      if (predicted->tests_all()) return predicted;
      for (MinerId id = 0; id < predicted->tested.size(); ++id) {
        if (predicted->tested[id]) plan.asked_about.insert(id);
      }
      return predicted;
    },
    .measures = declared,
    .verdict = &verdict,
    .judges = is_asked,
    .topic = paths[0],
    .show = show,
    .charts = charts};

}  // namespace hashrace::sim::hypothesis
