// The miners' equilibrium at given prices, under real forks.
//
// A miner's stale curve depends only on its rivals. At short delays the share that it wants falls
// smoothly as the total demand grows, so we find the total at which shares sum to 1, renew the
// curves, and repeat. At longer ones the sum can jump past 1; then the miners take turns at their
// best responses, and Newton's method finishes.
#include "models/market/fork_demand.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace hashrace::models {
namespace {

constexpr double settled_gain = 1e-14;
constexpr double terms_per_response = 40;

/// A response at an adapted difficulty costs as much as this many at a fixed one.
constexpr double adapted_work = 4;

/// On a graph of up to this many sites, the second terms are renewed at every step.
constexpr std::size_t few_sites = 5;

}  // namespace

double ForkDemand::work_of(double responses) const {
  return responses * static_cast<double>(market_.values.size()) *
         (difficulty_ == Difficulty::adapted ? adapted_work : 1) *
         static_cast<double>(1 + theory_.rules().lags.class_count());
}

double ForkDemand::work_of_curves() const {
  // Each of the sites⁴ steps of a whole sum costs about half a response.
  const double whole_sum = is_settling_ ? std::pow(static_cast<double>(theory_.sites()), 4) / 2 : 0;
  return work_of(1) + theory_.first_order_work() / terms_per_response + whole_sum;
}

bool ForkDemand::holds_second_terms() const { return theory_.sites() > few_sites && !is_settling_; }

std::vector<StaleCurve> ForkDemand::curves(std::span<const double> demands) {
  work_ += work_of_curves();
  if (!holds_second_terms()) return theory_.curves(demands);
  if (held_.empty()) held_ = theory_.curves(demands);
  return theory_.curves(demands, held_);
}

std::vector<ForkIncome> ForkDemand::incomes(std::span<const double> demands) {
  std::vector<ForkIncome> found;
  found.reserve(demands.size());
  for (const StaleCurve& curve : curves(demands)) found.push_back({curve, difficulty_});
  return found;
}

void ForkDemand::expose(std::span<const double> demands) {
  const std::vector<StaleCurve> found = curves(demands);
  for (std::size_t i = 0; i < found.size(); ++i) buyers_[i].expect({found[i], difficulty_});
}

/// Sets the demands at which shares sum to 1 at the present curves. If they jump past 1, it
/// lets in as many of the miners who jump as there is room for, and returns false.
bool ForkDemand::clear_market(std::vector<double>& demands) {
  double low = std::numeric_limits<double>::min();
  double high = 0;
  for (const ForkBuyer& buyer : buyers_) {
    low += buyer.floor();
    high = std::min(high + buyer.most(), std::numeric_limits<double>::max());
  }
  const auto room = [&](double total) {
    work_ += work_of(1);
    CompensatedSum bought;
    double slope = 0;
    for (std::size_t i = 0; i < buyers_.size(); ++i) {
      const Sloped demand = buyers_[i].demand_within(total);
      demands[i] = demand.value;
      bought.add(demand.value);
      slope -= demand.slope;
    }
    return Sloped{1 - bought.value() / total, slope / total};
  };
  const double total = rising_root(low, std::max(low, high), sum_of(demands), 1e-15, room);
  if (std::abs(1 - sum_of(demands) / total) < 1e-7) return true;

  double left = total * room(total * (1 + 1e-12)).value;
  for (std::size_t i = 0; i < buyers_.size() && left > 0; ++i) {
    const double jump = buyers_[i].demand_within(total * (1 - 1e-12)).value - demands[i];
    demands[i] = buyers_[i].clamp(demands[i] + std::min(jump, left));
    left -= jump;
  }
  return false;
}

void ForkDemand::follow_shares(int rounds, std::vector<double>& demands) {
  std::vector<double> assumed = demands;  // those that the curves are taken at
  std::vector<double> last_change(demands.size());
  double damping = 1;
  for (int round = 0, jumps = 0; round < rounds; ++round) {
    expose(assumed);
    if (!clear_market(demands) && ++jumps == 3) return;
    double largest = 0;
    double swing = 0;  // positive if this change undoes more than half of the last
    const double total = sum_of(demands);
    for (std::size_t i = 0; i < demands.size(); ++i) {
      const double change = (demands[i] - assumed[i]) / total;
      largest = std::max(largest, std::abs(change));
      swing -= last_change[i] * (change + last_change[i] / 2);
      last_change[i] = change;
    }
    if (!(largest > 1e-13)) return;
    if (swing > 0) damping /= 2;
    if (damping < 0.01) return;
    for (std::size_t i = 0; i < demands.size(); ++i)
      assumed[i] = std::lerp(assumed[i], demands[i], damping);
  }
}

/// One round of best responses. The curves must be those of `demands`.
void ForkDemand::take_turns(double damping, std::vector<double>& demands) {
  work_ += work_of(1);
  double total = sum_of(demands);
  for (std::size_t i = 0; i < demands.size(); ++i) {
    const double rivals = std::max(0.0, total - demands[i]);
    demands[i] = std::lerp(demands[i], buyers_[i].best_response(rivals).value, damping);
    total = rivals + demands[i];
  }
}

/// Newton's method on the best responses, for as long as it comes closer to them.
void ForkDemand::polish(std::vector<double>& demands) {
  std::vector<double> trial = demands;
  std::vector<Sloped> moves(demands.size());  // each miner's, as a line in the total's move
  double closest = std::numeric_limits<double>::infinity();
  for (int step = 0, setbacks = 0; step < 60 && setbacks < 3; ++step) {
    expose(trial);
    work_ += work_of(1);
    const std::vector<double> rivals = sums_of_others(trial);
    double distance = 0;
    Sloped all;
    for (std::size_t i = 0; i < trial.size(); ++i) {
      const Sloped best = buyers_[i].best_response(rivals[i]);
      distance += std::abs(best.value - trial[i]);
      moves[i] = {(best.value - trial[i]) / (1 + best.slope), best.slope / (1 + best.slope)};
      all = {all.value + moves[i].value, all.slope + moves[i].slope};
    }
    if (distance < closest) {
      closest = distance;
      demands = trial;
    } else {
      ++setbacks;
    }
    const double shift = all.value / (1 - all.slope);
    if (!std::isfinite(shift) || distance < 1e-14 * sum_of(trial)) return;
    for (std::size_t i = 0; i < trial.size(); ++i) {
      trial[i] = buyers_[i].clamp(trial[i] + moves[i].value + moves[i].slope * shift);
    }
  }
}

/// The most that a best response gains. Leaves the curves at those of `demands`.
double ForkDemand::largest_gain(std::span<const double> demands) {
  expose(demands);
  work_ += work_of(1);
  const std::vector<double> rivals = sums_of_others(demands);
  double largest = 0;
  for (std::size_t i = 0; i < demands.size(); ++i) {
    const ForkBuyer& buyer = buyers_[i];
    const double best = buyer.best_response(rivals[i]).value;
    largest =
        std::max(largest, buyer.utility(best, rivals[i]) - buyer.utility(demands[i], rivals[i]));
  }
  return largest;
}

bool ForkDemand::solve(std::span<const double> prices, std::span<const double> floors, int patience,
                       std::vector<double>& demands) {
  buyers_.clear();
  for (std::size_t i = 0; i < prices.size(); ++i) {
    const double value = market_.values[i];
    buyers_.push_back(value < least_value
                          ? ForkBuyer(0, market_.min_demand, market_.min_demand)
                          : ForkBuyer(prices[i] / value, floors[i],
                                      std::max(floors[i], market_.most_demand(i, prices[i]))));
    demands[i] = buyers_[i].clamp(demands[i]);
  }
  double nearest = std::numeric_limits<double>::infinity();
  const auto settles = [&](const std::vector<double>& trial) {
    const double gain = largest_gain(trial);
    if (gain < nearest && sum_of(trial) > 0) {
      nearest = gain;
      demands = trial;
    }
    return nearest < settled_gain;
  };
  std::vector<double> turns = demands;
  follow_shares(patience, turns);
  if (settles(turns)) return true;
  for (int round = 0; round < patience; ++round) {
    if (round % 10 == 3) {
      std::vector<double> polished = turns;
      polish(polished);
      if (settles(polished)) return true;
    }
    if (settles(turns)) {
      polish(turns);
      settles(turns);
      return true;
    }
    take_turns(3 * round < patience ? 1 : 3 * round < 2 * patience ? 0.5 : 0.15, turns);
  }
  return nearest < regret_limit / 10;
}

double ForkDemand::profit(std::span<const double> prices, std::span<const double> demands) const {
  CompensatedSum sum;
  for (std::size_t i = 0; i < demands.size(); ++i)
    sum.add((prices[i] - market_.unit_cost) * demands[i]);
  return sum.value();
}

Equilibrium ForkDemand::checked(std::vector<double> prices, std::vector<double> demands) {
  Equilibrium result{std::move(prices), std::move(demands)};
  result.total_demand = sum_of(result.demands);
  result.profit = profit(result.prices, result.demands);
  result.max_regret =
      fork_regret(market_, curves(result.demands), difficulty_, result.prices, result.demands)
          .regret;
  work_ += work_of(10);
  return result;
}

Equilibrium ForkDemand::equilibrium_from(std::span<const double> prices,
                                         std::vector<double> start) {
  const std::vector<double> floors(prices.size(), market_.min_demand);
  const double round_work = work_of_curves();
  // A search that fails takes far the longest, and seldom comes alone.
  const bool is_thorough = failures_ < 2;
  const double most_rounds = is_thorough ? 600 : 30;
  const auto patience = static_cast<int>(std::clamp(2e7 / round_work, 30.0, most_rounds));
  const auto attempt = [&](std::vector<double> demands) {
    solve(prices, floors, patience, demands);
    return checked({prices.begin(), prices.end()}, std::move(demands));
  };
  Equilibrium best = attempt(start);
  // Who leads at the start shapes the curves, and so which equilibrium is within reach.
  for (int lead = 0; lead < (is_thorough ? 3 : 1) && !(best.max_regret < regret_limit); ++lead) {
    const auto leader = std::ranges::max_element(start);
    std::vector<double> demands = floors;
    const auto index = static_cast<std::size_t>(leader - start.begin());
    demands[index] = market_.most_demand(index, prices[index]);
    *leader = -1;
    Equilibrium found = attempt(std::move(demands));
    if (found.max_regret < best.max_regret) best = std::move(found);
  }
  if (is_thorough && !(best.max_regret < regret_limit)) best = try_sets_of_buyers(std::move(best));
  failures_ = best.max_regret < regret_limit ? 0 : failures_ + 1;
  return best;
}

Equilibrium ForkDemand::settled(Equilibrium found,
                                const std::function<Equilibrium(const Equilibrium&)>& again) {
  if (!holds_second_terms()) return found;
  if (theory_.sites() > whole_sum_sites) {
    for (int round = 0; round < 2; ++round) {
      held_ = theory_.curves(found.demands);
      found = again(found);
    }
    return found;
  }
  is_settling_ = true;
  found = again(found);
  held_ = curves(found.demands);
  is_settling_ = false;
  return found;
}

Equilibrium ForkDemand::settled(Equilibrium found) {
  return settled(std::move(found), [&](const Equilibrium& last) {
    return equilibrium_from(last.prices, last.demands);
  });
}

Equilibrium fork_equilibrium_at(const Market& market, const ForkTheory& theory,
                                Difficulty difficulty, std::span<const double> prices) {
  ForkDemand demand(market, theory, difficulty);
  return demand.settled(demand.equilibrium_from(prices, equilibrium_at(market, prices).demands));
}

Supply fork_supply(const Market& market, const ForkTheory& theory, Difficulty difficulty,
                   const std::function<Supply(const DemandCurve&)>& compete) {
  ForkDemand demand(market, theory, difficulty);
  constexpr int most_gaps = 4;
  int gaps = 0;
  const DemandCurve curve = [&](double price) {
    const std::vector<double> prices(market.values.size(), price);
    Equilibrium found = demand.equilibrium_from(prices, equilibrium_at(market, prices).demands);
    if (found.max_regret < regret_limit || ++gaps <= most_gaps) return found;
    throw NoEquilibrium("market.model",
                        "miners who know real forks have no equilibrium at several prices, so "
                        "providers have no demand to compete for; shorten the delays and lags, or "
                        "write 'model: paper'");
  };
  if (theory.sites() <= few_sites) return compete(curve);
  // The second terms are held as they are at the cap, and then as at the price that this gives.
  demand.settled(curve(market.max_price));
  demand.settled(curve(compete(curve).clearing_price));
  return compete(curve);
}

}  // namespace hashrace::models
