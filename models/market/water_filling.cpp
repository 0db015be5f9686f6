#include "models/market/water_filling.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "models/market/numeric.hpp"

namespace hashrace::models {
namespace {

/// The first rank in [first, last) whose value fails the test, or `last`.
template <class Test>
std::size_t end_of_run(const std::vector<double>& values, std::size_t first, std::size_t last,
                       Test test) {
  const double* ranks = values.data();
  return static_cast<std::size_t>(std::partition_point(ranks + first, ranks + last, test) - ranks);
}

double ranks_between(std::size_t first, std::size_t last) {
  return static_cast<double>(last - first);
}

}  // namespace

void Tangent::add(const Tangent& other, double times) {
  if (times == 0) return;  // an empty run's terms may have overflowed
  share += times * other.share;
  value += times * other.value;
  by_total += times * other.by_total;
  by_inverse += times * other.by_inverse;
}

double Tangent::highest(double from, double to) const {
  const auto at = [&](double factor) {
    const double with_total = by_total * (factor - 1);
    const double with_inverse = by_inverse * (1 / factor - 1);
    // Over a wide range these terms can dwarf their sum, and their rounding must not lower it.
    const double rounding =
        1e-14 * (std::abs(value) + std::abs(with_total) + std::abs(with_inverse));
    return value + with_total + with_inverse + rounding;
  };
  if (by_total < 0 && by_inverse < 0) {
    return at(std::clamp(std::sqrt(by_inverse / by_total), from, to));
  }
  const double at_from = at(from);
  const double at_to = at(to);
  if (std::isnan(at_from) || std::isnan(at_to)) return std::numeric_limits<double>::infinity();
  return std::max(at_from, at_to);
}

WaterFilling::WaterFilling(const Market& market) : market_(market) {
  const std::size_t miners = market.values.size();
  std::vector<std::pair<double, std::size_t>> ranked(miners);
  for (std::size_t i = 0; i < miners; ++i) ranked[i] = {market.values[i], i};
  std::sort(ranked.begin(), ranked.end());  // equal values stay in file order

  order_.reserve(miners);
  values_.reserve(miners);
  values_below_.reserve(miners + 1);
  values_below_.push_back(0);
  CompensatedSum below;
  for (const auto& [value, position] : ranked) {
    order_.push_back(position);
    values_.push_back(value);
    below.add(value);
    values_below_.push_back(below.value());
  }

  worthless_ = end_of_run(values_, 0, miners, [](double a) { return a < least_value; });
  inverses_from_.resize(miners + 1);
  CompensatedSum inverses;
  for (std::size_t rank = miners; rank-- > worthless_;) {
    inverses.add(1 / values_[rank]);
    inverses_from_[rank] = inverses.value();
  }
}

double WaterFilling::capacity(std::size_t pushed) const {
  return ranks_between(0, pushed) * market_.min_demand +
         ranks_between(pushed, values_.size()) * market_.max_demand;
}

Split WaterFilling::fill(double total, std::size_t pushed) const {
  const double cap_revenue = market_.max_price * total;
  const double least = market_.min_demand / total;
  pushed = end_of_run(values_, worthless_, pushed, [&](const double& a) {
    const auto rank = static_cast<std::size_t>(&a - values_.data());
    return a * (1 - least) <= cap_revenue && capacity(rank + 1) >= total;
  });
  Split split = relax(total, pushed, pushed, cap_revenue);
  // Whoever ends up at x_min anyway can be charged the cap.
  split.pushed = runs(split, pushed, values_.size() - 1).at_min;
  return split;
}

Split WaterFilling::relax(double total, std::size_t fewest, std::size_t most,
                          double max_level) const {
  if (fewest + 1 == values_.size()) {
    const double rest = ranks_between(0, fewest) * market_.min_demand / total;
    return {total, fewest, std::min(values_.back() * (2 * rest - 1), max_level)};
  }
  const auto split_at = [&](double level) {
    Split split{total, fewest, level};
    split.pushed = end_of_run(values_, fewest, most,
                              [&](double a) { return gain_from_pushing(split, a, total) > 0; });
    return split;
  };
  return split_at(
      last_where(0, max_level, [&](double level) { return tangent(split_at(level)).share >= 1; }));
}

Tangent WaterFilling::tangent(const Split& split) const {
  const double cost = market_.unit_cost * split.total;
  Tangent sum{.value = split.level - cost, .by_total = -cost};
  sum.add(fixed_at_cap(split, market_.min_demand), ranks_between(0, split.pushed));
  sum.add(unpushed(split, split.pushed, values_.size()), 1);
  return sum;
}

// The gain from pushing a miner down falls with its value. So no further miner gains more than the
// next in rank, and none gains more from release than the last one pushed.
double WaterFilling::bound(const Split& split, double low, double high, std::size_t fewest,
                           std::size_t most) const {
  const double from = low / split.total;
  const double to = high / split.total;
  Tangent sum = tangent(split);
  double highest = sum.highest(from, to);
  if (split.pushed < most) {
    const double next = values_[split.pushed];
    // The gain is convex in 1/S, so it peaks at an end.
    const double gain =
        std::max({0.0, gain_from_pushing(split, next, low), gain_from_pushing(split, next, high)});
    highest += gain * ranks_between(split.pushed, most);
  }
  if (split.pushed > fewest) {
    Tangent release = unpushed(split, split.pushed - 1, split.pushed);
    release.add(fixed_at_cap(split, market_.min_demand), -1);
    sum.add(release, ranks_between(fewest, split.pushed));
    highest = std::max(highest, sum.highest(from, to));
  }
  return highest;
}

std::vector<double> WaterFilling::prices(const Split& split) const {
  std::vector<double> prices(values_.size(), market_.max_price);
  const Runs ends = runs(split, split.pushed, values_.size());
  for (std::size_t rank = ends.at_min; rank < ends.at_max; ++rank) {
    if (ends.free <= rank && rank < ends.at_cap) continue;
    const double price = values_[rank] * (1 - share(split, values_[rank])) / split.total;
    prices[order_[rank]] = std::clamp(price, 0.0, market_.max_price);
  }
  return prices;
}

WaterFilling::Runs WaterFilling::runs(const Split& split, std::size_t first,
                                      std::size_t last) const {
  const double cap_revenue = market_.max_price * split.total;
  const double least = market_.min_demand / split.total;
  const double most = market_.max_demand / split.total;
  Runs ends{};
  ends.at_min = end_of_run(values_, first, last, [&](double a) {
    return a * (1 - 2 * least) <= split.level && a * (1 - least) <= cap_revenue;
  });
  ends.at_max = end_of_run(values_, ends.at_min, last,
                           [&](double a) { return a * (1 - most) < cap_revenue; });
  ends.at_cap = end_of_run(values_, ends.at_min, ends.at_max,
                           [&](double a) { return a * (1 - 2 * most) < split.level; });
  ends.free = end_of_run(values_, ends.at_min, ends.at_cap,
                         [&](double a) { return a <= 2 * cap_revenue - split.level; });
  return ends;
}

/// The miners of ranks [first, last), each at the share that maximises its payment − μ·y.
Tangent WaterFilling::unpushed(const Split& split, std::size_t first, std::size_t last) const {
  const double level = split.level;
  const double cap_revenue = market_.max_price * split.total;
  const Runs ends = runs(split, first, last);
  Tangent sum;

  const auto add_bound_run = [&](std::size_t from, std::size_t to, double demand) {
    if (from == to) return;
    const double y = demand / split.total;
    const double values = values_below_[to] - values_below_[from];
    const double count = ranks_between(from, to);
    sum.share += count * y;
    sum.value += y * (values * (1 - y) - count * level);
    sum.by_inverse += y * (values * (1 - 2 * y) - count * level);
  };
  add_bound_run(first, ends.at_min, market_.min_demand);
  add_bound_run(ends.at_cap, ends.at_max, market_.max_demand);

  if (ends.at_min < ends.free) {  // y = (1 − μ/a)/2
    const double count = ranks_between(ends.at_min, ends.free);
    const double values = values_below_[ends.free] - values_below_[ends.at_min];
    const double ratios = level * (inverses_from_[ends.at_min] - inverses_from_[ends.free]);
    sum.share += (count - ratios) / 2;
    sum.value += (values - level * (2 * count - ratios)) / 4;
  }
  if (ends.free < ends.at_cap) {  // y = 1 − p_max·S/a
    const double inverses = inverses_from_[ends.free] - inverses_from_[ends.at_cap];
    const double shares = ranks_between(ends.free, ends.at_cap) - cap_revenue * inverses;
    sum.share += shares;
    sum.value += (cap_revenue - level) * shares;
    sum.by_total += cap_revenue * (shares - (cap_revenue - level) * inverses);
  }
  sum.add(fixed_at_cap(split, market_.max_demand), ranks_between(ends.at_max, last));
  return sum;
}

/// One miner who pays the cap for a demand that does not move with the total.
Tangent WaterFilling::fixed_at_cap(const Split& split, double demand) const {
  const double y = demand / split.total;
  return {.share = y,
          .value = market_.max_price * demand - split.level * y,
          .by_inverse = -split.level * y};
}

double WaterFilling::share(const Split& split, double value) const {
  const double at_level = (1 - split.level / value) / 2;
  const double at_cap = 1 - market_.max_price * split.total / value;
  return std::clamp(std::max(at_level, at_cap), market_.min_demand / split.total,
                    market_.max_demand / split.total);
}

/// What pushing a miner down adds to the value at `total`, against leaving it the demand that it
/// has in `split`. That is exact at the split's own total, and an upper bound at any other.
double WaterFilling::gain_from_pushing(const Split& split, double value, double total) const {
  const double demand = share(split, value) * split.total;
  const double y = demand / total;
  const double payment = std::min(value * y * (1 - y), market_.max_price * demand);
  return market_.max_price * market_.min_demand - payment +
         split.level * (y - market_.min_demand / total);
}

}  // namespace hashrace::models
