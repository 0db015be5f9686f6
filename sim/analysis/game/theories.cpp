#include "sim/analysis/game/theories.hpp"

#include <cmath>

#include "sim/analysis/game/step.hpp"
#include "sim/analysis/payoff/resizing.hpp"
#include "sim/prepare/market.hpp"

namespace hashrace::sim::game {
namespace {

std::vector<double> paper_sizes(const Rules& rules) {
  Resizer resizer(rules.plan);
  std::map<std::size_t, double> of_kind;
  std::vector<double> sizes;
  for (MinerId id = 0; id < rules.kinds.size(); ++id) {
    const auto [entry, added] = of_kind.try_emplace(rules.kinds[id]);
    if (added) {
      entry->second = climb(0, rules.largest_size(), [&](double size) {
        return std::log(rules.pay(size)) -
               resizer.spread(id, size).mean / rules.scenario.chain.block_interval;
      });
    }
    sizes.push_back(entry->second);
  }
  return sizes;
}

void buy_by(MarketModel model, const Rules& rules, Profile& profile) {
  Scenario believed = rules.scenario;
  believed.market->model = model;
  believed.market->method = Method::global;
  Roster roster = rules.plan.roster;
  resize_blocks(believed, roster, profile.sizes);
  models::Equilibrium market = *presolve_race(believed, roster).market;
  profile.powers = std::move(market.demands);
  profile.prices = std::move(market.prices);
}

bool has_fork_theory(const Plan& plan) {
  return plan.presolved.forks && !plan.race.uncles &&
         !(plan.race.network && plan.race.network->graph.is_random());
}

}  // namespace

Theories::Theories(const Rules& rules) {
  const Plan& plan = rules.plan;
  const auto& market = plan.presolved.market;
  const std::vector<double> given_sizes = sizes_of(plan.roster);
  paper = {market ? market->demands : plan.presolved.hash_shares,
           rules.sizes ? paper_sizes(rules) : given_sizes,
           market ? market->prices : std::vector<double>(rules.kinds.size())};
  try {
    if (rules.demands) buy_by(MarketModel::paper, rules, paper);
    if (rules.demands && has_fork_theory(plan)) {
      Profile by_forks = paper;
      buy_by(MarketModel::forks, rules, by_forks);
      forks = std::move(by_forks);
    }
  } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): the race may yet have an answer
  }
  // Format 1 has only the first order, which drives out the wrong miner at long delays.
  start = forks && !rules.scenario.is_format_1() ? *forks : paper;
  if (plan.presolved.demands_given) start.powers = market->demands;
  for (std::size_t id = 0; id < given_sizes.size() && rules.sizes; ++id) {
    if (given_sizes[id] > 0) start.sizes[id] = std::min(given_sizes[id], rules.largest_size());
  }
  rules.tidy(start);
  if (rules.teams(start).size() <= most_kinds) return;
  start = paper;
  rules.tidy(start);
}

}  // namespace hashrace::sim::game
