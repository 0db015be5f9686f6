// The miners' equilibrium at given prices, under real forks.
//
// A miner's exposure c depends only on its rivals. At a total demand S, a miner off its bounds
// leaves them the share w with w·(1 − c·w·(3w − 2)) = S·price/value. While c < 1/5 its own share
// falls smoothly as S grows, so we find the S at which shares sum to 1, renew the exposures, and
// repeat. Beyond that a share can jump past 1; then the miners take turns at their best responses,
// and Newton's method finishes.
#include "models/market/fork_demand.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "models/market/numeric.hpp"

namespace hashrace::models {
namespace {

constexpr double settled_gain = 1e-14;
constexpr double terms_per_response = 40;

/// A function's value at a point, and its derivative there.
struct Sloped {
  double value = 0;
  double slope = 0;
};

/// Where a rising function passes 0 in [low, high], by Newton's method within a bracket. Unlike
/// Boost's it halves the bracket by ratio, as demands can have any scale, and it ends at a jump.
template <class Function>
double rising_root(double low, double high, double guess, Function function) {
  double x = std::clamp(guess, low, high);
  for (int step = 0; step < 100; ++step) {
    const Sloped at = function(x);
    if (at.value == 0) break;
    (at.value < 0 ? low : high) = x;
    const double next = x - at.value / at.slope;
    if (std::abs(next - x) <= 1e-15 * x) return std::clamp(next, low, high);
    if (high - low <= 1e-15 * high) break;
    const bool is_safe = low < next && next < high && step < 30;
    x = is_safe ? next : low > 0 ? std::sqrt(low) * std::sqrt(high) : high / 2;
  }
  return x;
}

double sum_of(std::span<const double> terms) {
  return std::accumulate(terms.begin(), terms.end(), 0.0);
}

/// The best demand against the rivals' total, and its derivative by that total.
Sloped best_response(const ForkBuyer& buyer, double rivals) {
  if (buyer.least == buyer.most) return {buyer.least};
  if (buyer.ratio == 0) return {buyer.most};
  if (rivals == 0)
    return {buyer.least > 0 ? buyer.least : 1e-15 * std::min(buyer.most, 1 / buyer.ratio)};
  const double c = buyer.exposure;
  const double cost = buyer.ratio * rivals;
  const auto excess = [&](double w) {
    return Sloped{w * w * buyer.marginal_factor(w) - cost, 2 * w * (1 + c * w * (3 - 6 * w))};
  };
  const double top = 3 * c > 1 ? (3 + std::sqrt(9 + 24 / c)) / 12 : 1;
  if (excess(top).value <= 0) return {buyer.least};
  const double w = rising_root(0, top, std::sqrt(cost), excess);
  const double wanted = rivals * (1 - w) / w;
  if (wanted <= buyer.least) return {buyer.least};
  const double demand = std::min(wanted, buyer.most);
  if (top < 1 && buyer.utility(demand, rivals) < buyer.utility(buyer.least, rivals)) {
    return {buyer.least};
  }
  if (demand == buyer.most) return {demand};
  return {demand, (1 - w) / w - cost / (w * w * excess(w).slope)};
}

/// The largest demand that is a best response within `total`, and the derivative of its share by
/// the total's logarithm.
Sloped demand_within(const ForkBuyer& buyer, double total) {
  const auto bound = [&](double demand) { return Sloped{demand, -demand / total}; };
  if (buyer.least == buyer.most || buyer.ratio == 0) return bound(buyer.most);
  const double c = buyer.exposure;
  const double cost = buyer.ratio * total;
  const auto excess = [&](double w) {
    return Sloped{w * buyer.marginal_factor(w) - cost, 1 + c * w * (4 - 9 * w)};
  };
  const double top = 5 * c > 1 ? (2 + std::sqrt(4 + 9 / c)) / 9 : 1;
  const double high = std::min(top, 1 - buyer.least / total);
  if (high <= 0 || excess(high).value <= 0) return bound(buyer.least);
  const double low = std::max(0.0, 1 - buyer.most / total);
  const bool is_full = low > 0 && excess(low).value >= 0;
  if (!is_full && low >= high) return bound(buyer.least);
  const double w = is_full ? low : rising_root(low, high, cost, excess);
  const double demand = is_full ? buyer.most : std::clamp(total * (1 - w), buyer.least, buyer.most);
  if (3 * c > 1 && buyer.utility(demand, total * w) < buyer.utility(buyer.least, total * w)) {
    return bound(buyer.least);
  }
  return is_full ? bound(demand) : Sloped{demand, -cost / excess(w).slope};
}

}  // namespace

double ForkBuyer::revenue(double demand, double rivals) const {
  if (demand == 0) return 0;
  const double w = rivals / (demand + rivals);
  return demand / (demand + rivals) * std::max(0.0, 1 - exposure * w * w);
}

double ForkBuyer::utility(double demand, double rivals) const {
  return revenue(demand, rivals) - ratio * demand;
}

double ForkBuyer::marginal_revenue(double demand, double rivals) const {
  const double w = rivals / (demand + rivals);
  return w * marginal_factor(w) / (demand + rivals);
}

double ForkBuyer::marginal_factor(double rivals_share) const {
  return 1 - exposure * rivals_share * (3 * rivals_share - 2);
}

std::vector<double> ForkDemand::exposures(std::span<const double> demands) {
  work_ += theory_.terms() / terms_per_response + static_cast<double>(demands.size());
  return theory_.exposures(demands);
}

void ForkDemand::expose(std::span<const double> demands) {
  const std::vector<double> found = exposures(demands);
  for (std::size_t i = 0; i < found.size(); ++i) buyers_[i].exposure = found[i];
}

/// Sets the demands at which shares sum to 1 at the present exposures. If they jump past 1, it
/// lets in as many of the miners who jump as there is room for, and returns false.
bool ForkDemand::clear_market(std::vector<double>& demands) {
  double low = std::numeric_limits<double>::min();
  double high = 0;
  for (const ForkBuyer& buyer : buyers_) {
    low += buyer.ratio == 0 ? buyer.most : buyer.least;
    high = std::min(high + buyer.most, std::numeric_limits<double>::max());
  }
  const auto room = [&](double total) {
    work_ += static_cast<double>(buyers_.size());
    CompensatedSum bought;
    double slope = 0;
    for (std::size_t i = 0; i < buyers_.size(); ++i) {
      const Sloped demand = demand_within(buyers_[i], total);
      demands[i] = demand.value;
      bought.add(demand.value);
      slope -= demand.slope;
    }
    return Sloped{1 - bought.value() / total, slope / total};
  };
  const double total = rising_root(low, std::max(low, high), sum_of(demands), room);
  if (std::abs(1 - sum_of(demands) / total) < 1e-7) return true;

  double left = total * room(total * (1 + 1e-12)).value;
  for (std::size_t i = 0; i < buyers_.size() && left > 0; ++i) {
    const double jump = demand_within(buyers_[i], total * (1 - 1e-12)).value - demands[i];
    demands[i] = std::clamp(demands[i] + std::min(jump, left), buyers_[i].least, buyers_[i].most);
    left -= jump;
  }
  return false;
}

void ForkDemand::follow_shares(int rounds, std::vector<double>& demands) {
  expose(demands);
  std::vector<double> last_change(demands.size());
  double damping = 1;
  for (int round = 0, jumps = 0; round < rounds; ++round) {
    if (!clear_market(demands) && ++jumps == 3) return;
    const std::vector<double> renewed = exposures(demands);
    double largest = 0;
    double swing = 0;  // positive if this change undoes more than half of the last
    for (std::size_t i = 0; i < demands.size(); ++i) {
      const double change = renewed[i] - buyers_[i].exposure;
      largest = std::max(largest, std::abs(change));
      swing -= last_change[i] * (change + last_change[i] / 2);
      last_change[i] = change;
    }
    if (largest < 1e-14) return;
    if (swing > 0) damping /= 2;
    if (damping < 0.01) return;
    for (std::size_t i = 0; i < demands.size(); ++i)
      buyers_[i].exposure += damping * last_change[i];
  }
}

/// One round of best responses. The exposures must be those of `demands`.
void ForkDemand::take_turns(double damping, std::vector<double>& demands) {
  work_ += static_cast<double>(buyers_.size());
  double total = sum_of(demands);
  for (std::size_t i = 0; i < demands.size(); ++i) {
    const double rivals = std::max(0.0, total - demands[i]);
    demands[i] = std::lerp(demands[i], best_response(buyers_[i], rivals).value, damping);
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
    work_ += static_cast<double>(buyers_.size());
    const std::vector<double> rivals = sums_of_others(trial);
    double distance = 0;
    Sloped all;
    for (std::size_t i = 0; i < trial.size(); ++i) {
      const Sloped best = best_response(buyers_[i], rivals[i]);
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
      trial[i] = std::clamp(trial[i] + moves[i].value + moves[i].slope * shift, buyers_[i].least,
                            buyers_[i].most);
    }
  }
}

/// The most that a best response gains. Leaves the exposures at those of `demands`.
double ForkDemand::largest_gain(std::span<const double> demands) {
  expose(demands);
  work_ += static_cast<double>(buyers_.size());
  const std::vector<double> rivals = sums_of_others(demands);
  double largest = 0;
  for (std::size_t i = 0; i < demands.size(); ++i) {
    const ForkBuyer& buyer = buyers_[i];
    const double best = best_response(buyer, rivals[i]).value;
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
                          ? ForkBuyer{0, 0, market_.min_demand, market_.min_demand}
                          : ForkBuyer{prices[i] / value, 0, floors[i], market_.max_demand});
    demands[i] = std::clamp(demands[i], buyers_[i].least, buyers_[i].most);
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
  result.max_regret = fork_regret(market_, theory_, result.prices, result.demands).regret;
  work_ += theory_.terms() / terms_per_response + 10 * static_cast<double>(result.demands.size());
  return result;
}

Equilibrium ForkDemand::equilibrium_from(std::span<const double> prices,
                                         std::vector<double> start) {
  const std::vector<double> floors(prices.size(), market_.min_demand);
  const double round_work =
      static_cast<double>(prices.size()) + theory_.terms() / terms_per_response;
  const auto patience = static_cast<int>(std::clamp(2e7 / round_work, 30.0, 600.0));
  const auto attempt = [&](std::vector<double> demands) {
    solve(prices, floors, patience, demands);
    return checked({prices.begin(), prices.end()}, std::move(demands));
  };
  Equilibrium best = attempt(start);
  // Who leads at the start shapes the exposures, and so which equilibrium is within reach.
  for (int lead = 0; lead < 3 && !(best.max_regret < regret_limit); ++lead) {
    const auto leader = std::ranges::max_element(start);
    std::vector<double> demands = floors;
    demands[leader - start.begin()] = market_.max_demand;
    *leader = -1;
    Equilibrium found = attempt(std::move(demands));
    if (found.max_regret < best.max_regret) best = std::move(found);
  }
  return best.max_regret < regret_limit ? best : try_sets_of_buyers(std::move(best));
}

Equilibrium fork_equilibrium_at(const Market& market, const ForkTheory& theory,
                                std::span<const double> prices) {
  return ForkDemand(market, theory)
      .equilibrium_from(prices, equilibrium_at(market, prices).demands);
}

}  // namespace hashrace::models
