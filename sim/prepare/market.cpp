#include "sim/prepare/market.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <numeric>

#include "models/market/fork_market.hpp"
#include "models/mining.hpp"
#include "sim/prepare/providers.hpp"
#include "sim/scenario/features.hpp"

namespace hashrace::sim {
namespace {

/// A regret matters from this fraction of the miner's expected income.
constexpr double notable_gain = 0.001;

/// Each step of each miner's search goes through all the lags.
constexpr std::size_t most_lags = 100;

models::Market paper_market(const Scenario& scenario, const Roster& roster,
                            const Presolved& presolved) {
  models::Market market = market_of(scenario, roster);
  for (std::size_t i = 0; i < market.values.size(); ++i) {
    market.values[i] *= models::survival(presolved.delays[i], scenario.chain.block_interval);
  }
  return market;
}

/// At a fixed difficulty, a block is worth less by what the providers' lags waste.
models::Market fork_market(const Scenario& scenario, const Roster& roster,
                           const Presolved& presolved) {
  models::Market market = market_of(scenario, roster);
  const double kept = kept_after_lag(scenario, presolved.hosting);
  for (double& value : market.values) value *= kept;
  return market;
}

// A scenario of format 1 runs as the model that it was: the first order, at a fixed difficulty.

models::ForkTheory fork_theory_of(const Scenario& scenario,
                                  const std::optional<models::DelayTable>& table,
                                  const Presolved& presolved) {
  const double interval = scenario.chain.block_interval;
  const models::ForkRules rules = fork_rules_of(scenario);
  if (rules.lags.class_count() > most_lags) {
    refuse_fork_model(scenario,
                      fmt::format("takes up to {} different lags, and there are {}", most_lags,
                                  rules.lags.class_count()),
                      "round them, so that miners share them");
  }
  models::ForkTheory theory = table ? models::ForkTheory(*table, interval, rules)
                                    : models::ForkTheory(presolved.delays, interval, rules);
  if (scenario.is_format_1()) theory.cut_to_first_order();
  return theory;
}

models::Difficulty planned_difficulty(const Scenario& scenario) {
  return scenario.chain.retarget && !scenario.is_format_1() ? models::Difficulty::adapted
                                                            : models::Difficulty::fixed;
}

/// The stale curves at the market's demands. Without its table, a graph has only its survey.
std::vector<models::StaleCurve> reviewed_curves(const Scenario& scenario, const Roster& roster,
                                                const Presolved& presolved) {
  if (!roster.network)
    return fork_theory_of(scenario, {}, presolved).curves(presolved.market->demands);
  const SurveyedForks& forks = *presolved.forks;
  const double speed = std::isfinite(forks.speed) ? forks.speed : 1;
  std::vector<models::StaleSeries> series;
  for (std::size_t i = 0; i < roster.miners.size(); ++i) {
    const double first = forks.first_order[i];
    const double rate = forks.unlagged()[i];
    const double ratio = rate > 0 ? first / rate - 1 / speed : 0;
    series.push_back({first, scenario.is_format_1() ? 0 : -first * ratio});
  }
  return models::estimated_curves(series, presolved.hash_shares, fork_rules_of(scenario));
}

std::vector<double> fixed_prices(const MarketSettings& settings, const Roster& roster) {
  std::vector<double> prices;
  prices.reserve(roster.miners.size());
  for (const Miner& miner : roster.miners) {
    prices.push_back(miner.group->price ? *miner.group->price : *settings.price);
  }
  return prices;
}

models::Equilibrium ascend(const models::Market& market, const MarketSettings& settings,
                           const models::Equilibrium& best, Presolved& presolved) {
  models::GradientAscent run =
      settings.pricing == Pricing::uniform
          ? models::ascend_uniform_price(market, settings.gradient)
          : models::ascend_discriminatory_prices(market, settings.gradient);
  const double shortfall = std::max(0.0, best.profit - run.equilibrium.profit);
  const double scale = best.profit != 0 ? std::abs(best.profit) : shortfall;
  const double gap = shortfall > 0 ? shortfall / scale : 0;
  presolved.ascent = {std::move(run.steps), run.iterations, run.converged, best.profit, gap};
  if (!run.converged) {
    presolved.notes.push_back(
        fmt::format("The gradient method has not converged after {} iterations, and is {:.3g}% "
                    "short of the best "
                    "profit; change market.step_size, or raise market.max_iterations.",
                    run.iterations, 100 * gap));
  } else if (gap > 1e-4) {
    presolved.notes.push_back(fmt::format(
        "The gradient method stopped at a local maximum, {:.3g}% short of the best profit.",
        100 * gap));
  }
  return std::move(run.equilibrium);
}

models::Equilibrium set_prices(const models::Market& market, const MarketSettings& settings,
                               const Roster& roster, Presolved& presolved) {
  if (settings.pricing == Pricing::fixed) {
    return models::equilibrium_at(market, fixed_prices(settings, roster));
  }
  models::Equilibrium best = best_prices(market, settings.pricing);
  if (!best.exhaustive) {
    presolved.notes.emplace_back(
        market.budgets.empty()
            ? "The market's numbers lie too far apart to prove these prices best within a "
              "millionth."
            : "Where a budget binds, discriminatory prices are the best of a search, and are not "
              "proved best.");
  }
  if (settings.method == Method::gradient) return ascend(market, settings, best, presolved);
  return best;
}

models::Equilibrium set_fork_prices(const Scenario& scenario, const Roster& roster,
                                    const models::Market& market, const models::ForkTheory& theory,
                                    const Presolved& presolved) {
  const MarketSettings& settings = *scenario.market;
  const models::Difficulty difficulty = planned_difficulty(scenario);
  if (settings.pricing == Pricing::fixed) {
    return models::fork_equilibrium_at(market, theory, difficulty, fixed_prices(settings, roster));
  }
  if (settings.pricing == Pricing::uniform)
    return models::best_fork_uniform_price(market, theory, difficulty);
  return models::best_fork_discriminatory_prices(
      market, theory, difficulty,
      models::best_discriminatory_prices(paper_market(scenario, roster, presolved)).prices);
}

/// What miners act on. Where they are rationed, that is more than they pay.
std::vector<double> felt_prices(const Presolved& presolved) {
  const std::vector<double>& prices = presolved.market->prices;
  return presolved.supply ? std::vector(prices.size(), presolved.supply->clearing_price) : prices;
}

/// `theory` is that of the forks model.
void let_providers_compete(const Scenario& scenario, const models::Market& market,
                           const models::ForkTheory* theory, Presolved& presolved) {
  const models::Difficulty difficulty = planned_difficulty(scenario);
  const models::DemandCurve demand = [&](double price) {
    const std::vector prices(market.values.size(), price);
    return theory != nullptr ? models::fork_equilibrium_at(market, *theory, difficulty, prices)
                             : models::equilibrium_at(market, prices);
  };
  const auto best_price = [&](double cap) {
    if (theory == nullptr) return cap;
    models::Market alone = market;
    alone.max_price = cap;
    return models::best_fork_uniform_price(alone, *theory, difficulty).prices.front();
  };
  const auto supply_for = [&](const models::DemandCurve& curve) {
    return compete(scenario, curve, best_price);
  };
  presolved.supply = theory != nullptr
                         ? models::fork_supply(market, *theory, difficulty, supply_for)
                         : supply_for(demand);
  presolved.market = demand(presolved.supply->clearing_price);
  std::ranges::fill(presolved.market->prices, presolved.supply->price);
}

void note_losses(const Scenario& scenario, const Roster& roster, Presolved& presolved) {
  const models::Equilibrium& outcome = *presolved.market;
  const bool by_forks = scenario.market->model == MarketModel::forks;
  const models::Market market =
      by_forks ? market_of(scenario, roster) : paper_market(scenario, roster, presolved);
  const double accepted =
      by_forks && planned_difficulty(scenario) == models::Difficulty::adapted
          ? 1 - std::inner_product(presolved.hash_shares.begin(), presolved.hash_shares.end(),
                                   presolved.forks->stale_rates.begin(), 0.0)
          : 1;
  std::vector<std::size_t> losers;
  for (std::size_t i = 0; i < roster.miners.size(); ++i) {
    const double kept = by_forks ? (1 - presolved.forks->stale_rates[i]) / accepted : 1;
    const double income = market.values[i] * kept / outcome.total_demand;
    if (outcome.demands[i] > 0 && income < outcome.prices[i] * (1 - 1e-9)) losers.push_back(i);
  }
  if (!losers.empty()) {
    presolved.notes.push_back(fmt::format(
        "market.min_demand forces negative utility on {}{}.", quote(roster.miners[losers[0]].name),
        losers.size() > 1 ? fmt::format(" and {} more", losers.size() - 1) : ""));
  }
  if (market.max_price < market.unit_cost) {
    presolved.notes.push_back(fmt::format(
        "The provider sells at a loss: market.max_price ({:g}) is below its cost of {:g} a unit, "
        "which is its cost_rate times the block interval{}.",
        market.max_price, market.unit_cost,
        scenario.market->has_lags() ? ", with the work that its lag wastes" : ""));
  }
}

/// A scenario that asks for this model gets its answer with a note. One that does not is refused.
void review_fork_model(const Scenario& scenario, Presolved& presolved) {
  const auto doubt = [&](const std::string& cannot, std::string_view advice) {
    if (!scenario.gives("market.model")) refuse_fork_model(scenario, cannot, advice);
    presolved.notes.push_back(
        fmt::format("The theory behind market.model: forks {}. {}", cannot, advice));
  };
  constexpr std::string_view test = "Test these demands with 'deviations: {}'.";
  const models::ForkRange& range = presolved.forks->range;
  const double limit = scenario.is_format_1() ? models::first_order_reach : range.limit();
  if (!range.is_within(limit)) {
    doubt(fmt::format(
              "holds for delays of up to {:g}% of the block interval, and these are up to {:.0f}%",
              100 * limit, 100 * range.reach),
          test);
  } else if (!presolved.forks->hold()) {
    doubt(fmt::format("holds while retargeting finds blocks at most {} times as fast as it accepts "
                      "them, and these {} need more",
                      SurveyedForks::fastest, scenario.has_lags() ? "delays and lags" : "delays"),
          test);
  } else if (!range.equal_blocks) {
    doubt("is only a guide with unequal blocks on a graph", test);
  }
  if (presolved.market->max_regret > models::regret_limit) {
    doubt(
        fmt::format("found no equilibrium: at the demands nearest to one, a miner could still gain "
                    "{:.2g} of a block's pay",
                    presolved.market->max_regret),
        "Shorter delays, or a higher market.min_demand, may give one.");
  }
  if (scenario.market->pricing != Pricing::discriminatory) return;
  presolved.notes.emplace_back(
      "Under market.model: forks, discriminatory prices are the best of several local searches, "
      "and are not proved best.");
}

/// Beside the paper's model: for a few honest miners, where the theory of real forks holds.
void note_adapted_demands(const Scenario& scenario, const Roster& roster, Presolved& presolved) {
  constexpr std::size_t most_listed = 8;
  if (!scenario.chain.retarget || !presolved.forks->hold() || roster.miners.size() > most_listed ||
      roster.network) {
    return;
  }
  const models::Equilibrium adapted = models::fork_equilibrium_at(
      market_of(scenario, roster),
      models::ForkTheory(presolved.delays, scenario.chain.block_interval, fork_rules_of(scenario)),
      models::Difficulty::adapted, felt_prices(presolved));
  if (!(adapted.max_regret < models::regret_limit)) return;
  presolved.notes.push_back(
      fmt::format("Once the difficulty has adapted, the demands at these prices are about {:.3g}, "
                  "by the theory of real forks.",
                  fmt::join(adapted.demands, ", ")));
}

}  // namespace

models::Market market_of(const Scenario& scenario, const Roster& roster) {
  const MarketSettings& settings = *scenario.market;
  models::Market market{.max_price = settings.max_price,
                        .min_demand = settings.min_demand,
                        .max_demand = settings.max_demand,
                        .unit_cost = models::least_cost(providers_of(scenario))};
  market.values.reserve(roster.miners.size());
  const bool has_budgets =
      std::ranges::any_of(scenario.groups, [](auto& group) { return group.budget.has_value(); });
  for (const Miner& miner : roster.miners) {
    market.values.push_back(miner.block_reward);
    if (has_budgets) market.budgets.push_back(miner.group->budget.value_or(core::never));
  }
  return market;
}

double most_demand(const Scenario& scenario, const Roster& roster, const Presolved& presolved,
                   MinerId miner) {
  const models::Equilibrium& outcome = *presolved.market;
  return presolved.supply && presolved.supply->is_rationed()
             ? outcome.demands[miner]
             : market_of(scenario, roster).most_demand(miner, outcome.prices[miner]);
}

models::Equilibrium best_prices(const models::Market& market, Pricing pricing) {
  return pricing == Pricing::uniform ? models::best_uniform_price(market)
                                     : models::best_discriminatory_prices(market);
}

std::optional<Purchases> stated_purchases(const Scenario& scenario, const Roster& roster) {
  if (!scenario.groups.front().demand) return std::nullopt;
  Purchases stated{fixed_prices(*scenario.market, roster)};
  stated.demands.reserve(roster.miners.size());
  for (const Miner& miner : roster.miners) stated.demands.push_back(*miner.group->demand);
  return stated;
}

void adopt_purchases(const Scenario& scenario, const Roster& roster,
                     const std::optional<models::DelayTable>& table, const Purchases& given,
                     Presolved& presolved) {
  const std::vector<double>& demands = given.demands;
  models::Equilibrium& outcome = presolved.market.emplace(
      models::sales_at(market_of(scenario, roster), given.prices, demands));
  presolved.supply = given.supply;
  settle_with_providers(scenario, presolved);
  const std::vector<double> prices = felt_prices(presolved);
  if (scenario.market->model == MarketModel::paper) {
    outcome.max_regret =
        models::max_regret(paper_market(scenario, roster, presolved), prices, demands);
  } else {
    const auto theory = fork_theory_of(scenario, table, presolved);
    outcome.max_regret =
        models::fork_regret(fork_market(scenario, roster, presolved), theory.curves(demands),
                            planned_difficulty(scenario), prices, demands)
            .regret;
  }
  presolved.demands_given = true;
}

void solve_market(const Scenario& scenario, const Roster& roster,
                  const std::optional<models::DelayTable>& table, Presolved& presolved) try {
  const bool competes = scenario.market->has_competition();
  if (scenario.market->model == MarketModel::paper) {
    const models::Market market = paper_market(scenario, roster, presolved);
    if (competes) {
      let_providers_compete(scenario, market, nullptr, presolved);
    } else {
      presolved.market = set_prices(market, *scenario.market, roster, presolved);
    }
    return settle_with_providers(scenario, presolved);
  }
  const models::ForkTheory theory = fork_theory_of(scenario, table, presolved);
  // What is wasted depends on who sells.
  constexpr int most_rounds = 12;
  for (int round = 0; round < most_rounds; ++round) {
    const double assumed = kept_after_lag(scenario, presolved.hosting);
    const models::Market market = fork_market(scenario, roster, presolved);
    if (competes) {
      let_providers_compete(scenario, market, &theory, presolved);
    } else {
      presolved.market = set_fork_prices(scenario, roster, market, theory, presolved);
    }
    settle_with_providers(scenario, presolved);
    if (std::abs(kept_after_lag(scenario, presolved.hosting) - assumed) < 1e-6 * assumed) return;
  }
} catch (const models::NoEquilibrium& none) {
  throw InputError(scenario.market->where, none.key(), none.what());
}

void refuse_fork_model(const Scenario& scenario, const std::string& cannot, std::string_view mend) {
  throw InputError(scenario.market->where, "market.model",
                   scenario.gives("market.model") ? fmt::format("'forks' {}; {}", cannot, mend)
                                                  : no_market_model(cannot));
}

void review_market(const Scenario& scenario, const Roster& roster, Presolved& presolved) {
  const bool solved = !presolved.demands_given;
  if (solved) note_losses(scenario, roster, presolved);
  const models::Equilibrium& outcome = *presolved.market;
  if (scenario.market->model == MarketModel::forks) {
    presolved.fork_regret = outcome.max_regret;
    if (solved) review_fork_model(scenario, presolved);
  } else if (fork_rules_of(scenario).lags.class_count() > most_lags) {
    presolved.notes.emplace_back(
        "The paper's market knows nothing of lag. Test these demands with 'deviations: {}'.");
  } else if (presolved.forks && !scenario.chain.uncles) {
    if (solved) note_adapted_demands(scenario, roster, presolved);
    const auto [regret, miner, demand] = models::fork_regret(
        fork_market(scenario, roster, presolved), reviewed_curves(scenario, roster, presolved),
        planned_difficulty(scenario), felt_prices(presolved), outcome.demands);
    presolved.fork_regret = regret;
    const double win_rate =
        presolved.hash_shares[miner] * (1 - presolved.forks->stale_rates[miner]);
    if (!solved || regret <= std::max(models::regret_limit, notable_gain * win_rate)) return;
    if (!presolved.forks->hold()) {
      presolved.notes.emplace_back(
          "These demands follow the paper's formula, and are unlikely to be an equilibrium under "
          "longest_chain. Try 'market.model: forks', and test either with 'deviations: {}'.");
      return;
    }
    presolved.notes.push_back(fmt::format(
        "These demands follow the paper's formula, and are no equilibrium under longest_chain: {} "
        "would gain about {:.3g} by buying {:.4g} in place of {:.4g}. Set market.model to forks.",
        quote(roster.miners[miner].name), regret * roster.miners[miner].block_reward, demand,
        outcome.demands[miner]));
  }
}

}  // namespace hashrace::sim
