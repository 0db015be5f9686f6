// The provider's prices under real forks.
//
// Discriminatory prices are searched through targets for the demands. A miner buys its target, or
// more if it wants more at the cap, and pays the highest price at which it would. Then the cap and
// both bounds are plain limits on each target, and a target of min_demand means paying the cap.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "models/market/fork_demand.hpp"
#include "models/market/numeric.hpp"

namespace hashrace::models {
namespace {

/// Limits on the work, in miners' responses.
constexpr double uniform_work = 1e8;
constexpr double work_per_miner = 5e5;
constexpr double least_work = 5e6;
constexpr double most_work = 1.5e8;

constexpr std::size_t most_groups = 24;

bool is_found(const Equilibrium& equilibrium) { return equilibrium.max_regret < regret_limit; }

bool earns_more(double profit, const Equilibrium& than) {
  return !is_found(than) || profit > than.profit + 1e-14 * std::abs(than.profit);
}

bool is_better(const Equilibrium& one, const Equilibrium& than) {
  return is_found(one) && earns_more(one.profit, than);
}

class TargetSearch {
 public:
  TargetSearch(const Market& market, const ForkTheory& theory, Difficulty difficulty)
      : market_(market),
        demand_(market, theory, difficulty),
        caps_(market.values.size(), market.max_price),
        order_(market.values.size()),
        budget_(std::clamp(work_per_miner * static_cast<double>(order_.size()), least_work,
                           most_work)) {}

  Equilibrium run(const Equilibrium& uniform, std::span<const double> paper_prices) {
    const std::vector<double> strength = effective_values(uniform.demands);
    std::iota(order_.begin(), order_.end(), 0);
    std::ranges::stable_sort(order_, {}, [&](std::size_t i) { return strength[i]; });

    add_start(uniform);
    const Equilibrium paper = equilibrium_at(market_, paper_prices);
    add_start(demand_.equilibrium_from(paper_prices, paper.demands));
    add_start(sell(paper.demands));
    add_linearised_starts(uniform.demands);
    add_pushed_starts(strength, uniform.total_demand);
    if (starts_.empty()) return uniform;

    // Every start gets a rough climb, the most promising first, and the winner a fine one.
    const auto loss = [](const Equilibrium& start) { return -start.profit; };
    std::ranges::stable_sort(starts_, {}, loss);
    for (Equilibrium& start : starts_) {
      climb(start, 1e-3, std::min(demand_.work() + budget_ / 8, 0.7 * budget_));
    }
    Equilibrium& best = *std::ranges::min_element(starts_, {}, loss);
    climb(best, 1e-8, budget_);
    return demand_.settled(std::move(best), [&](const Equilibrium& last) {
      std::optional<Equilibrium> sold = sell(targets_of(last));
      return sold ? std::move(*sold) : demand_.equilibrium_from(last.prices, last.demands);
    });
  }

 private:
  void add_start(std::optional<Equilibrium> start) {
    if (start && is_found(*start)) starts_.push_back(std::move(*start));
  }

  /// The values that give the paper's miners the same marginal revenues at `demands`.
  std::vector<double> effective_values(std::span<const double> demands) {
    const std::vector<ForkIncome> incomes = demand_.incomes(demands);
    std::vector<double> values(demands.size());
    const std::vector<double> rivals = sums_of_others(demands);
    for (std::size_t i = 0; i < values.size(); ++i) {
      const double factor = incomes[i].marginal_factor(rivals[i] / (rivals[i] + demands[i])).value;
      values[i] = market_.values[i] * std::max(factor, 0.01);
    }
    return values;
  }

  /// The paper's solver is global, and close to right when it is given the effective values.
  void add_linearised_starts(std::vector<double> demands) {
    Market linearised = market_;
    for (int round = 0; round < 3 && demand_.work() < budget_ / 4; ++round) {
      linearised.values = effective_values(demands);
      try {
        const Equilibrium optimum = best_discriminatory_prices(linearised);
        demands = optimum.demands;
        add_start(sell(targets_of(optimum)));
      } catch (const NoEquilibrium&) {
        return;  // only this start is lost
      }
    }
  }

  /// Keeps the weakest at min_demand, by selling so much to the others that they want no more.
  void add_pushed_starts(std::span<const double> strength, double least_total) {
    const std::size_t miners = order_.size();
    for (std::size_t kept = 1; kept <= miners && demand_.work() < budget_ / 3;
         kept = kept == miners ? kept + 1 : std::min(miners, kept + 1 + kept / 8)) {
      const std::size_t pushed = miners - kept;
      const double deterrent = pushed > 0 ? strength[order_[pushed - 1]] / market_.max_price : 0;
      const double rest =
          std::max(least_total, deterrent) - static_cast<double>(pushed) * market_.min_demand;
      std::vector<double> targets(miners, market_.min_demand);
      for (std::size_t rank = pushed; rank < miners; ++rank) {
        targets[order_[rank]] = rest / static_cast<double>(kept);
      }
      add_start(sell(std::move(targets)));
    }
  }

  std::vector<double> targets_of(const Equilibrium& at) const {
    std::vector<double> targets = at.demands;
    for (std::size_t i = 0; i < targets.size(); ++i) {
      if (at.prices[i] == market_.max_price) targets[i] = market_.min_demand;
    }
    return targets;
  }

  /// The equilibrium that meets the targets, if there is one and it earns more than `rival`.
  std::optional<Equilibrium> sell(std::vector<double> targets, const Equilibrium* rival = nullptr) {
    for (double& x : targets) x = std::clamp(x, market_.min_demand, market_.max_demand);
    std::vector<double> demands = rival ? rival->demands : targets;
    if (!demand_.solve(caps_, targets, 40, demands)) return std::nullopt;

    const std::vector<ForkIncome> incomes = demand_.incomes(demands);
    const std::vector<double> rivals = sums_of_others(demands);
    std::vector<double> prices = caps_;
    for (std::size_t i = 0; i < prices.size(); ++i) {
      const double x = demands[i];
      if (x > targets[i] || x == market_.min_demand) continue;
      const ForkIncome& income = incomes[i];
      double ratio = income.marginal_revenue(x, rivals[i]);
      if (x == market_.max_demand ||
          !market_.budgets.empty()) {  // with economies of scale, it could rather drop out
        const double gain =
            income.revenue(x, rivals[i]) - income.revenue(market_.min_demand, rivals[i]);
        ratio = std::min(ratio, gain / (x - market_.min_demand));
      }
      prices[i] = std::clamp(market_.values[i] * ratio, 0.0, market_.max_price);
      if (!market_.budgets.empty()) prices[i] = std::min(prices[i], market_.budgets[i] / x);
    }
    if (rival && !earns_more(demand_.profit(prices, demands), *rival)) return std::nullopt;
    Equilibrium found = demand_.checked(std::move(prices), std::move(demands));
    // Far below the limit, or the search would earn from the slack in it.
    if (found.max_regret < 1e-13) return found;
    return std::nullopt;
  }

  /// Move 0 scales the demands of the miners who pay less than the cap, and move 1 spreads them.
  /// Then come two for each group of miners of like strength: it buys more, alone or at the expense
  /// of those who are free to buy less.
  std::vector<double> moved(const Equilibrium& from, std::size_t move, double step) const {
    std::vector<double> targets = targets_of(from);
    const std::size_t miners = order_.size();
    const auto is_free = [&](std::size_t i) {
      return market_.min_demand < targets[i] && targets[i] < market_.max_demand;
    };
    std::vector<std::size_t> others;
    double others_total = 0;
    double added = 0;
    for (std::size_t rank = 0; rank < miners; ++rank) {
      const std::size_t i = order_[rank];
      if (move >= 2 && rank * groups() / miners == move / 2 - 1) {
        const double unit =
            std::max(from.demands[i], from.total_demand / static_cast<double>(miners));
        targets[i] =
            std::clamp(from.demands[i] + step * unit, market_.min_demand, market_.max_demand);
        added += targets[i] - from.demands[i];
      } else if (is_free(i)) {
        others.push_back(i);
        others_total += targets[i];
      }
    }
    for (const std::size_t i : others) {
      if (move == 0) {
        targets[i] *= 1 + step;
      } else if (move == 1) {
        targets[i] += step * (targets[i] - others_total / static_cast<double>(others.size()));
      } else if (move % 2 == 1) {
        targets[i] *= 1 - added / others_total;
      }
    }
    return targets;
  }

  std::size_t groups() const { return std::min(order_.size(), most_groups); }

  /// A pattern search. Each move's step grows while it pays, and shrinks when neither sign does.
  void climb(Equilibrium& at, double precision, double work_limit) {
    std::vector<double> steps(2 + 2 * groups(), 0.25);
    const auto pays = [&](std::size_t move) {
      if (demand_.work() >= work_limit) return false;
      std::vector<double> targets = moved(at, move, steps[move]);
      if (targets == targets_of(at)) return false;
      std::optional<Equilibrium> found = sell(std::move(targets), &at);
      if (found) at = std::move(*found);
      return found.has_value();
    };
    for (bool is_moving = true; is_moving && demand_.work() < work_limit;) {
      is_moving = false;
      for (std::size_t move = 0; move < steps.size(); ++move) {
        double& step = steps[move];
        bool paid = pays(move);
        if (!paid) {
          step = -step;
          paid = pays(move);
        }
        step = std::copysign(std::clamp(std::abs(step) * (paid ? 2 : 0.25), precision, 1.0), step);
        is_moving = is_moving || std::abs(step) > precision;
      }
    }
  }

  const Market& market_;
  ForkDemand demand_;
  std::vector<double> caps_;
  std::vector<std::size_t> order_;  ///< the miners, weakest first
  double budget_;
  std::vector<Equilibrium> starts_;
};

}  // namespace

// Unlike in the paper's market, a lower price can earn more, as when it evens out the shares.
Equilibrium best_fork_uniform_price(const Market& market, const ForkTheory& theory,
                                    Difficulty difficulty) {
  ForkDemand demand(market, theory, difficulty);
  const auto at = [&](double price) {
    const std::vector<double> prices(market.values.size(), price);
    return demand.equilibrium_from(prices, equilibrium_at(market, prices).demands);
  };
  const Equilibrium at_cap = demand.settled(at(market.max_price));
  Equilibrium best = at_cap;
  const double capacity = static_cast<double>(market.values.size()) * market.max_demand;
  const auto consider = [&](double price) {
    if (price <= market.unit_cost || price >= market.max_price || demand.work() > uniform_work ||
        !earns_more((price - market.unit_cost) * capacity, best)) {
      return;
    }
    try {
      Equilibrium found = at(price);
      // The margin keeps rounding from moving the price where the profit is flat.
      if (is_found(found) && earns_more(found.profit - 1e-9 * std::abs(found.profit), best)) {
        best = std::move(found);
      }
    } catch (const NoEquilibrium&) {
      return;  // the demands are beyond computing at this price, but not at the cap
    }
  };
  constexpr int scanned = 32;
  double step = (market.max_price - market.unit_cost) / scanned;
  for (int i = 1; i < scanned; ++i) consider(market.max_price - i * step);
  for (int i = 1; i < scanned; ++i) consider(market.unit_cost + step * std::pow(0.75, i));
  for (int halving = 0; halving < 24 && is_found(best); ++halving) {
    step /= 2;
    const double centre = best.prices[0];
    consider(centre + step);
    consider(centre - step);
  }
  if (best.prices != at_cap.prices) best = demand.settled(std::move(best));
  if (!is_better(best, at_cap)) best = at_cap;
  best.exhaustive = false;
  return best;
}

Equilibrium best_fork_discriminatory_prices(const Market& market, const ForkTheory& theory,
                                            Difficulty difficulty,
                                            std::span<const double> paper_prices) {
  Equilibrium best = best_fork_uniform_price(market, theory, difficulty);
  if (market.min_demand == market.max_demand || market.values.size() == 1) return best;
  Equilibrium found = TargetSearch(market, theory, difficulty).run(best, paper_prices);
  if (is_better(found, best)) best = std::move(found);
  best.exhaustive = false;
  return best;
}

}  // namespace hashrace::models
