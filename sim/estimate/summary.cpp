#include "sim/estimate/summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "models/mining.hpp"

namespace hashrace::sim {
namespace {

constexpr double seconds_per_hour = 3600;

double payment(const MinerResult& miner) {
  return miner.price.value_or(0) * miner.demand.value_or(0);
}

/// The closed form holds for one selfish miner with under half the power, no delay and a known γ.
void predict_selfish_share(const Plan& plan, PointResult& result) {
  const Race& race = plan.race;
  if (race.deviants.size() != 1) return;
  const Deviant& deviant = race.deviants[0];
  if (result.miners[deviant.miner].strategy->name != "selfish") return;
  const double alpha = race.hash_shares[deviant.miner];
  const bool instant = std::ranges::max(plan.presolved.delays) == 0;
  // Without a graph, the rival's block reaches everyone before the reply can: γ is 0.
  if (alpha < 0.5 && instant && (deviant.gamma || !race.network)) {
    result.miners[deviant.miner].analytic.selfish_share =
        models::selfish_share(alpha, deviant.gamma.value_or(0));
  }
}

void predict_first_order(const Plan& plan, PointResult& result) {
  const auto& shares = plan.presolved.hash_shares;
  const auto rates =
      models::first_order_stale_rates(shares, plan.presolved.delays, plan.race.block_interval);
  for (std::size_t i = 0; i < rates.size(); ++i) {
    result.miners[i].analytic.first_order_stale_rate = rates[i];
  }
  result.first_order_stale_rate =
      std::min(1.0, std::inner_product(shares.begin(), shares.end(), rates.begin(), 0.0));
}

void predict_market(const Presolved& presolved, PointResult& result) {
  const models::Equilibrium& market = *presolved.market;
  for (std::size_t i = 0; i < result.miners.size(); ++i) {
    MinerResult& miner = result.miners[i];
    miner.demand = market.demands[i];
    miner.price = market.prices[i];
    miner.analytic.utility -= payment(miner);
  }
  const double price_sum = std::accumulate(market.prices.begin(), market.prices.end(), 0.0);
  result.market = {market.profit, market.total_demand,
                   price_sum / static_cast<double>(market.prices.size()), market.max_regret,
                   presolved.ascent};
}

Simulated measure_miner(MinerId id, const Plan& plan, const Totals& totals, double paid,
                        core::Estimator& estimator) {
  const double reward = plan.roster.miners[id].block_reward;
  const auto revenue = [&](const core::RatioSums& pace) {
    const Measured wins = estimator.rate(pace);
    return wins ? Measured(wins->scaled(reward * seconds_per_hour)) : std::nullopt;
  };
  Simulated simulated{.found = static_cast<std::uint64_t>(totals.finds(id).y),
                      .won = static_cast<std::uint64_t>(totals.wins(id).y),
                      .win_rate = estimator.proportion(totals.wins(id)),
                      .stale_rate = estimator.proportion(totals.orphans(id)),
                      .share = estimator.proportion(totals.share(id)),
                      .revenue_per_hour = revenue(totals.win_pace(id))};
  simulated.utility = simulated.win_rate->scaled(reward, -paid);
  if (plan.race.retarget) {
    simulated.revenue_per_hour_before_retarget = revenue(totals.early_pace[id]);
    simulated.revenue_per_hour_after_retarget = revenue(totals.late_pace[id]);
  }
  return simulated;
}

/// Hashes come one at a time, which shifts each rate by up to about 1 / difficulty.
bool shows_discrete_hashing(double difficulty, double stale_rate, double blocks) {
  const double stale_error = std::sqrt(stale_rate * (1 - stale_rate) / blocks);
  const double largest_error = 0.5 / std::sqrt(blocks);
  return std::min(1 / difficulty, stale_rate) > stale_error / 2 ||
         1 / difficulty > largest_error / 2;
}

/// A replication starts without a lead and gives its lead up at the end. Against the closed form,
/// that shifts a selfish share by about 0.06 / (1 − 2α)² of a block.
bool shows_selfish_ends(const MinerResult& miner, std::uint64_t blocks) {
  if (!miner.deviant() || miner.hash_share >= 0.5 || !miner.simulated->share) return false;
  const double shift = 0.06 / std::pow(1 - 2 * miner.hash_share, 2) / static_cast<double>(blocks);
  return shift > (miner.simulated->share->high - miner.simulated->share->low) / 8;
}

void note_caveats(const Plan& plan, const Totals& totals, PointResult& result) {
  const Race& race = plan.race;
  if (totals.forced > 0) {
    result.notes.push_back(fmt::format(
        "In {} of {} replications the chain had not settled after the limit of {} uncounted "
        "blocks, so the chain with the most work was taken as final.",
        totals.forced, totals.replications, race.settling_limit()));
  }
  if (race.real_work &&
      shows_discrete_hashing(race.real_work->difficulty, result.stale_rate, totals.all_orphans.x)) {
    result.notes.push_back(fmt::format(
        "This run is long enough to see the bias of discrete hashing, about 1/{:g} in each rate; "
        "raise simulation.difficulty.",
        race.real_work->difficulty));
  }
  if (std::ranges::any_of(result.miners, [&](const MinerResult& miner) {
        return shows_selfish_ends(miner, race.blocks);
      })) {
    result.notes.emplace_back(
        "The replications are short enough that their start and end show in a selfish miner's "
        "results, which differ from the long run's; raise simulation.blocks.");
  }
  const std::uint64_t deepest =
      totals.reorg_depths.empty() ? 0 : totals.reorg_depths.rbegin()->first;
  if (race.batches > 1 && 10 * deepest > race.blocks / race.batches) {
    result.notes.emplace_back(
        "Forks last a good part of a batch, so the intervals may be too narrow; use 16 or more "
        "simulation.replications.");
  }
  if (race.orphaning == Orphaning::longest_chain && totals.all_wins.batches == 1) {
    result.notes.emplace_back(
        "One short replication shows no spread, so the intervals treat blocks as independent; use "
        "more simulation.replications.");
  }
  if (race.retarget && totals.replications == 1) {
    result.notes.emplace_back(
        "With retargeting, one replication cannot give sound intervals for revenue and the block "
        "interval; use 16 or more simulation.replications.");
  }
  if (race.retarget && totals.late_pace.front().x == 0) {
    result.notes.emplace_back("No replication reached a retarget; raise simulation.blocks.");
  }
  if (result.run->stopped_by == Stop::max_replications) {
    result.notes.push_back(fmt::format(
        "simulation.precision was not reached: the run ended at simulation.max_replications ({}).",
        totals.replications));
  }
}

}  // namespace

core::Estimator estimator_for(const Race& race, const Totals& totals) {
  // A fork decides a branch's blocks together. This is the length of an average orphan's branch.
  double orphans = 0;
  double lengths = 0;
  for (const auto& [depth, count] : totals.reorg_depths) {
    const double blocks = static_cast<double>(depth) * static_cast<double>(count);
    orphans += blocks;
    lengths += blocks * static_cast<double>(depth);
  }
  const double cluster =
      orphans > 0 ? std::min(lengths / orphans, static_cast<double>(race.blocks)) : 1;
  return core::Estimator(race.orphaning == Orphaning::window, cluster);
}

PointResult predict(const Plan& plan) {
  const Presolved& presolved = plan.presolved;
  const double interval = plan.race.block_interval;
  const auto shares = models::accepted_shares(presolved.hash_shares, presolved.delays, interval);
  PointResult result{.largest_miner = plan.largest_miner(), .notes = plan.roster.notes};
  std::ranges::copy(presolved.notes, std::back_inserter(result.notes));
  result.miners.reserve(shares.size());
  for (std::size_t i = 0; i < shares.size(); ++i) {
    const Miner& miner = plan.roster.miners[i];
    const double win_rate =
        presolved.hash_shares[i] * models::survival(presolved.delays[i], interval);
    const double stale_rate = models::stale_rate(presolved.delays[i], interval);
    result.stale_rate = std::min(1.0, result.stale_rate + presolved.hash_shares[i] * stale_rate);
    result.miners.push_back(
        {.name = miner.name,
         .transactions = miner.transactions,
         .delay = presolved.delays[i],
         .hash_share = presolved.hash_shares[i],
         .node = miner.node,
         .region = miner.region,
         .strategy = miner.group->strategy.rule,
         .analytic = {win_rate, stale_rate, shares[i], miner.block_reward * win_rate,
                      miner.block_reward * win_rate * seconds_per_hour / interval}});
  }
  if (presolved.market) predict_market(presolved, result);
  if (plan.race.orphaning == Orphaning::longest_chain && plan.race.deviants.empty()) {
    predict_first_order(plan, result);
  }
  predict_selfish_share(plan, result);
  if (plan.roster.network) {
    const models::Graph& graph = plan.roster.network->graph;
    result.network = {graph.node_count(), graph.link_count(),
                      graph.node_count() > models::exact_node_limit, presolved.spread};
  }
  return result;
}

void add_measurements(const Plan& plan, const Totals& totals, Stop stopped_by,
                      PointResult& result) {
  core::Estimator estimator = estimator_for(plan.race, totals);
  for (MinerId id = 0; id < result.miners.size(); ++id) {
    MinerResult& miner = result.miners[id];
    miner.simulated = measure_miner(id, plan, totals, payment(miner), estimator);
  }
  for (std::size_t i = 0; i < plan.race.deviants.size(); ++i) {
    result.miners[plan.race.deviants[i].miner].simulated->gamma =
        estimator.proportion(totals.ties[i]);
  }
  RunResult& run =
      result.run.emplace(RunResult{.replications = totals.replications,
                                   .stopped_by = stopped_by,
                                   .found = static_cast<std::uint64_t>(totals.all_orphans.x),
                                   .won = static_cast<std::uint64_t>(totals.all_wins.y),
                                   .stale_rate = estimator.proportion(totals.all_orphans),
                                   .reorg_depths = totals.reorg_depths,
                                   .checkpoints = totals.checkpoints,
                                   .fork = totals.fork});
  if (const Measured pace = estimator.rate(totals.all_wins); pace && run.won > 0) {
    run.block_interval = {1 / pace->mean, 1 / pace->high, 1 / pace->low};
  }
  if (plan.race.real_work) run.hashes = totals.hashes;
  note_caveats(plan, totals, result);
}

}  // namespace hashrace::sim
