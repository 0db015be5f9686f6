// A miner off its bounds buys until its marginal revenue has fallen to its price. At short delays
// its margins rise with w all the way to 1. At longer ones its first units are worth less than
// later ones, so the margins have a peak, and staying out may beat the best demand below it.
#include "models/market/fork_buyer.hpp"

namespace hashrace::models {
namespace {

/// The error that Newton's method leaves is about the square of its last step.
constexpr double last_step = 1e-8;

Sloped times_w(double w, const Sloped& factor) {
  return {w * factor.value, factor.value + w * factor.slope};
}

/// To within a millionth, which gives the height to the square of that.
double end_of_rise(const auto& margin) {
  double low = 0;
  double high = 1;
  while (high - low > 1e-6) {
    const double middle = (low + high) / 2;
    (margin(middle).slope > 0 ? low : high) = middle;
  }
  return low;
}

/// The w below `top` at which a margin is `cost`, and the margin's slope there.
Sloped where_margin_is(double cost, double top, double guess, const auto& margin) {
  double slope = 0;
  const double w = rising_root(0, top, guess, last_step, [&](double trial) {
    const Sloped at = margin(trial);
    slope = at.slope;
    return Sloped{at.value - cost, at.slope};
  });
  return {w, slope};
}

}  // namespace

double ForkIncome::revenue(double demand, double rivals) const {
  if (demand == 0) return 0;
  return demand / (demand + rivals) * curve.yield(rivals / (demand + rivals), difficulty);
}

double ForkIncome::marginal_revenue(double demand, double rivals) const {
  const double w = rivals / (demand + rivals);
  return w * marginal_factor(w).value / (demand + rivals);
}

Sloped ForkIncome::marginal_factor(double w) const {
  const Jet yield = curve.yield_jet(w, difficulty);
  return {yield.value + (1 - w) * yield.slope, -2 * yield.slope - (1 - w) * yield.bend};
}

Sloped ForkBuyer::margin_in_total(double w) const { return times_w(w, income_.marginal_factor(w)); }

Sloped ForkBuyer::margin_in_rivals(double w) const { return times_w(w, margin_in_total(w)); }

void ForkBuyer::expect(const ForkIncome& income) {
  income_ = income;
  const Sloped entry = margin_in_total(1);
  in_total_ = in_rivals_ = {1, entry.value};
  if (entry.slope > 0) return;
  in_total_.w = end_of_rise([&](double w) { return margin_in_total(w); });
  in_total_.height = margin_in_total(in_total_.w).value;
  if (times_w(1, entry).slope > 0) return;
  in_rivals_.w = end_of_rise([&](double w) { return margin_in_rivals(w); });
  in_rivals_.height = margin_in_rivals(in_rivals_.w).value;
}

Sloped ForkBuyer::best_response(double rivals) const {
  if (floor() == most_) return {most_};
  if (rivals == 0) return {least_ > 0 ? least_ : 1e-15 * std::min(most_, 1 / ratio_)};
  const double cost = ratio_ * rivals;
  const auto [top, height] = in_rivals_;
  if (height <= cost) return {least_};
  const auto [w, slope] = where_margin_is(cost, top, top * std::sqrt(cost / height),
                                          [&](double trial) { return margin_in_rivals(trial); });
  const double wanted = rivals * (1 - w) / w;
  if (wanted <= least_) return {least_};
  const double demand = std::min(wanted, most_);
  if (top < 1 && utility(demand, rivals) < utility(least_, rivals)) return {least_};
  if (demand == most_) return {demand};
  return {demand, (1 - w) / w - cost / (w * w * slope)};
}

Sloped ForkBuyer::demand_within(double total) const {
  const auto bound = [&](double demand) { return Sloped{demand, -demand / total}; };
  if (floor() == most_) return bound(most_);
  const double cost = ratio_ * total;
  const auto [top, height] = in_total_;
  if (height <= cost || total <= least_) return bound(least_);
  Sloped found = bound(most_);
  double w = 1 - most_ / total;
  if (w < top) {
    const Sloped root = where_margin_is(cost, top, top * cost / height,
                                        [&](double trial) { return margin_in_total(trial); });
    if (root.value > w) {
      w = root.value;
      found = {std::min(total * (1 - w), most_), -cost / root.slope};
    }
  } else if (margin_in_total(w).value < cost) {
    return bound(least_);
  }
  const bool stays_out =
      found.value <= least_ ||
      (in_rivals_.w < 1 && utility(found.value, total * w) < utility(least_, total * w));
  return stays_out ? bound(least_) : found;
}

}  // namespace hashrace::models
