#include "sim/prepare/presolve.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "models/mining.hpp"
#include "sim/prepare/defaults.hpp"

namespace hashrace::sim {
namespace {

void measure_delays(const Scenario& scenario, const Roster& roster,
                    const models::OnSearch& on_search, Presolved& presolved) {
  if (!roster.network) {
    presolved.delays.reserve(roster.miners.size());
    for (const Miner& miner : roster.miners) presolved.delays.push_back(miner.delay);
    presolved.reach = presolved.delays;
    const bool alone = roster.miners.size() == 1;
    if (alone && scenario.chain.orphaning == Orphaning::longest_chain) presolved.reach = {0};
    return;
  }
  const models::Graph& graph = roster.network->graph;
  models::Reach reach =
      models::measure_reach(graph, roster.network->senders, scenario.seed, on_search);
  presolved.delays = std::move(reach.mean);
  presolved.reach = std::move(reach.bound);
  // A flood rounds at every hop, and must still end within the bound.
  for (double& bound : presolved.reach)
    bound += 1e-9 * bound + 1e-5 * scenario.chain.block_interval;
  if (graph.node_count() > models::exact_node_limit) {
    presolved.notes.push_back(fmt::format(
        "The graph has more than {} nodes, so delays and propagation times are estimated from a "
        "seeded sample of up to {} miners.",
        models::exact_node_limit, models::sample_size));
  }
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
    std::vector<double> prices;
    prices.reserve(roster.miners.size());
    for (const Miner& miner : roster.miners) {
      prices.push_back(miner.group->price ? *miner.group->price : *settings.price);
    }
    return models::equilibrium_at(market, prices);
  }
  models::Equilibrium best = settings.pricing == Pricing::uniform
                                 ? models::best_uniform_price(market)
                                 : models::best_discriminatory_prices(market);
  if (!best.exhaustive) {
    presolved.notes.emplace_back(
        "The market's numbers lie too far apart to prove these prices best within a millionth.");
  }
  if (settings.method == Method::gradient) return ascend(market, settings, best, presolved);
  return best;
}

void note_losses(const models::Market& market, const Roster& roster, Presolved& presolved) {
  const models::Equilibrium& outcome = *presolved.market;
  std::vector<std::size_t> losers;
  for (std::size_t i = 0; i < roster.miners.size(); ++i) {
    const double income = market.values[i] / outcome.total_demand;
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
        "which is market.cost_rate times the block interval.",
        market.max_price, market.unit_cost));
  }
}

void solve_market(const Scenario& scenario, const Roster& roster, Presolved& presolved) {
  const MarketSettings& settings = *scenario.market;
  const double interval = scenario.chain.block_interval;
  models::Market market{.max_price = settings.max_price,
                        .min_demand = settings.min_demand,
                        .max_demand = settings.max_demand,
                        .unit_cost = settings.cost_rate * interval};
  for (std::size_t i = 0; i < roster.miners.size(); ++i) {
    market.values.push_back(roster.miners[i].block_reward *
                            models::survival(presolved.delays[i], interval));
  }
  try {
    presolved.market = set_prices(market, settings, roster, presolved);
  } catch (const models::NoEquilibrium& none) {
    throw InputError(settings.where, none.key(), none.what());
  }
  note_losses(market, roster, presolved);
}

}  // namespace

Presolved presolve(const Scenario& scenario, const Roster& roster, SetUp& set_up) {
  const models::OnSearch on_search = [&](double fraction) { set_up.fraction = fraction; };
  Presolved presolved;
  set_up.enter(Stage::measuring_delays);
  measure_delays(scenario, roster, on_search, presolved);
  set_up.enter(Stage::solving);
  std::vector<double>& shares = presolved.hash_shares;
  if (scenario.market) {
    solve_market(scenario, roster, presolved);
    shares = presolved.market->demands;
  } else {
    shares.reserve(roster.miners.size());
    for (const Miner& miner : roster.miners) shares.push_back(miner.group->hash_power);
  }
  const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
  for (double& share : shares) share /= total;
  if (roster.network) {
    set_up.enter(Stage::measuring_spread);
    presolved.spread = models::spread_percentiles(roster.network->graph, roster.network->senders,
                                                  shares, scenario.seed, on_search);
  }
  note_dominant_defaults(scenario, roster, presolved);
  return presolved;
}

}  // namespace hashrace::sim
