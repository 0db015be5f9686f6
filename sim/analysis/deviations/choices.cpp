// Which deviations to try, and what theory expects of each.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "models/forks/theory.hpp"
#include "models/mining.hpp"
#include "sim/analysis/deviations/deviations.hpp"
#include "sim/analysis/payoff/resizing.hpp"
#include "sim/prepare/market.hpp"

namespace hashrace::sim {
namespace {

class DeviationPlanner {
 public:
  DeviationPlanner(const DeviationSettings& settings, const Plan& plan)
      : scenario_(*plan.scenario),
        settings_(settings),
        roster_(plan.roster),
        solved_(plan.presolved) {
    if (settings_.vary == Vary::transactions) resizer_.emplace(plan);
    if (solved_.forks && !scenario_.chain.uncles) find_theory();
  }

  std::vector<Deviation> plan(std::vector<std::string>& notes) {
    std::vector<Deviation> all;
    for (const MinerId miner : settings_.miners.empty() ? spanning_miners() : named_miners()) {
      const std::size_t base =
          all.size() + (std::ranges::find(settings_.factors, 1.0) - settings_.factors.begin());
      for (const double factor : settings_.factors) {
        Deviation& each = all.emplace_back(unchanged(miner));
        each.factor = factor;
        each.base = base;
        if (factor != 1) settings_.vary == Vary::demand ? buy(each) : resize(each);
        if (theory_ && each.stale_rate) work_out(each);
      }
      if (const std::string_view why = why_pointless(miner); !why.empty()) {
        notes.push_back(fmt::format("The deviations of {} say little: {}.",
                                    quote(roster_.miners[miner].name), why));
      }
    }
    if (solved_.forks && !is_predictable()) {
      notes.emplace_back(
          "Deviations have no prediction with uncles, nor with retargeting or lag on a graph that "
          "is "
          "large, drawn or random, or where they resize blocks.");
    } else if (solved_.forks &&
               std::ranges::any_of(all, [](auto& each) { return !each.stale_rate; })) {
      notes.push_back(
          fmt::format("Deviations with a delay of more than {:g} block interval{}, or that resize "
                      "blocks on random hops or a drawn graph, have no prediction, as the theory "
                      "of real forks does not hold there.",
                      limit(), limit() == 1 ? "" : "s"));
    }
    return all;
  }

 private:
  std::vector<MinerId> named_miners() const {
    std::vector<MinerId> chosen;
    for (const std::string& name : settings_.miners) {
      const MinerId id = miner_named(roster_, name, settings_.where, "deviations.miners", true);
      if (std::ranges::count(chosen, id) == 0) chosen.push_back(id);
    }
    return chosen;
  }

  /// All of a few. Of many, those with hash power at the quartiles of it, the ends included.
  std::vector<MinerId> spanning_miners() const {
    std::vector<MinerId> all(roster_.miners.size());
    std::iota(all.begin(), all.end(), 0);
    if (all.size() <= 8) return all;
    std::erase_if(all, [&](MinerId id) { return solved_.hash_shares[id] == 0; });
    std::ranges::stable_sort(all, {}, [&](MinerId id) {
      return std::pair(solved_.hash_shares[id], solved_.delays[id]);
    });
    std::vector<MinerId> chosen;
    for (std::size_t step = 0; step <= 4; ++step)
      chosen.push_back(all[(all.size() - 1) * step / 4]);
    chosen.erase(std::unique(chosen.begin(), chosen.end()), chosen.end());
    return chosen;
  }

  std::string_view why_pointless(MinerId id) const {
    const Miner& miner = roster_.miners[id];
    if (solved_.hash_shares[id] == 0) return "it has no hash power, and no factor changes that";
    if (settings_.vary == Vary::demand) return {};
    if (miner.transactions == 0) return "it has no transactions, and no factor changes that";
    return miner.group->delay ? "its own delay key keeps its τ the same at every size" : "";
  }

  Deviation unchanged(MinerId id) const {
    const auto& market = solved_.market;
    Deviation same{.miner = id,
                   .value = settings_.vary == Vary::demand
                                ? market->demands[id]
                                : static_cast<double>(roster_.miners[id].transactions),
                   .hash_share = solved_.hash_shares[id],
                   .block_reward = roster_.miners[id].block_reward,
                   .payment = solved_.payment(id),
                   .reach = solved_.reach[id]};
    const auto& forks = solved_.forks;
    if (forks && is_predictable() && forks->hold() && forks->range.is_within(limit()))
      same.stale_rate = forks->stale_rates[id];
    if (by_window()) same.stale_rate = models::stale_rate(solved_.delays[id], interval());
    return same;
  }

  /// To first order, a miner's stale rate falls with the square of the total that it adds to, or
  /// under even ties with that total itself.
  void buy(Deviation& each) const {
    const double total = solved_.market->total_demand;
    const double demand = std::clamp(each.factor * each.value, scenario_.market->min_demand,
                                     most_demand(scenario_, roster_, solved_, each.miner));
    const double new_total = total - each.value + demand;
    if (demand == each.value || new_total <= 0) return;
    each.value = demand;
    each.hash_share = std::min(1.0, demand / new_total);
    each.payment = solved_.market->prices[each.miner] * demand;
    if (solved_.forks && each.stale_rate) {
      each.stale_rate =
          std::min(1.0, *each.stale_rate * std::pow(total / new_total, is_even() ? 1 : 2));
    }
  }

  /// To first order, it changes by λ·(1 − α) times the change in its delay, weighted by hash share.
  /// Under even ties, ½ takes the place of 1 − α.
  void resize(Deviation& each) {
    const double size = std::round(each.factor * each.value);
    if (size == each.value) return;
    const Resizer::Spread before = resizer_->spread(each.miner, each.value);
    const Resizer::Spread after = resizer_->spread(each.miner, size);
    each.value = size;
    each.block_reward = block_pay(scenario_, size);
    each.reach = resizer_->reach(each.miner, size);
    const bool is_drawn =
        roster_.network && (roster_.network->graph.is_random() || roster_.draws > 1);
    if (is_drawn || (!by_window() && after.longest > limit() * interval())) {
      each.stale_rate.reset();
    } else if (by_window()) {
      each.stale_rate = models::stale_rate(each.reach, interval());
    } else if (each.stale_rate) {
      const double change =
          (is_even() ? 0.5 : 1 - each.hash_share) * (after.weighted - before.weighted) / interval();
      each.stale_rate = std::clamp(*each.stale_rate + change, 0.0, 1.0);
    }
  }

  /// Where that is cheap, the theory is worked out afresh for each deviation. Elsewhere the change
  /// is taken to first order.
  void find_theory() {
    if (!roster_.network) {
      theory_.emplace(solved_.delays, interval(), fork_rules_of(scenario_));
    } else if (const RelayNetwork& network = *roster_.network;
               settings_.vary == Vary::demand && roster_.draws == 1 &&
               solved_.forks->range.covers_miners() &&
               models::count_sites(network.graph, network.senders) <= models::table_site_limit) {
      models::Searches searches(network.graph);
      theory_.emplace(models::delay_table(searches, network.senders), interval(),
                      fork_rules_of(scenario_));
    }
  }

  /// Once the difficulty has adapted, its rivals' stale blocks count too.
  void work_out(Deviation& each) const {
    std::vector<double> shares = solved_.hash_shares;
    std::optional<models::ForkTheory> resized;
    if (settings_.vary == Vary::demand) {
      shares = solved_.market->demands;
      shares[each.miner] = each.value;
      shares = shares_of(std::move(shares));
    } else {
      std::vector<double> delays = solved_.delays;
      delays[each.miner] = each.reach;
      resized.emplace(delays, interval(), theory_->rules());
    }
    const SurveyedForks forks(scenario_, {{(resized ? resized : theory_)->series(shares)}}, shares,
                              solved_.hosting);
    each.stale_rate = forks.hold() ? std::optional(forks.stale_rates[each.miner]) : std::nullopt;
    if (scenario_.chain.retarget) {
      each.accepted =
          1 - std::inner_product(shares.begin(), shares.end(), forks.stale_rates.begin(), 0.0);
    }
  }

  bool is_predictable() const {
    return !scenario_.chain.uncles &&
           (theory_ || !(scenario_.chain.retarget || scenario_.has_lags()));
  }

  /// The longest delay with a prediction, in block intervals.
  double limit() const { return theory_ ? models::longest_fork_reach : models::first_order_reach; }
  bool by_window() const { return scenario_.chain.stale_rule == StaleRule::window; }
  bool is_even() const { return scenario_.chain.ties->is_even(); }
  double interval() const { return scenario_.chain.block_interval; }

  const Scenario& scenario_;
  const DeviationSettings& settings_;
  const Roster& roster_;
  const Presolved& solved_;
  std::optional<Resizer> resizer_;
  std::optional<models::ForkTheory> theory_;
};

}  // namespace

std::vector<Deviation> plan_deviations(const DeviationSettings& settings, Plan& plan) {
  return DeviationPlanner(settings, plan).plan(plan.roster.notes);
}

}  // namespace hashrace::sim
