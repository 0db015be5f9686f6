// Arithmetic that stays exact enough over a million miners and hundreds of orders of magnitude.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

namespace hashrace::models {

/// Kahan's sum: its error does not grow with the number of terms.
class CompensatedSum {
 public:
  void add(double term) {
    const double corrected = term - excess_;
    const double next = sum_ + corrected;
    excess_ = (next - sum_) - corrected;
    sum_ = next;
  }
  double value() const { return sum_; }

 private:
  double sum_ = 0;
  double excess_ = 0;
};

inline double sum_of(std::span<const double> terms) {
  return std::accumulate(terms.begin(), terms.end(), 0.0);
}

/// For each term, the sum of all the others. Nothing is subtracted, so nothing cancels.
inline std::vector<double> sums_of_others(std::span<const double> terms) {
  std::vector<double> sums(terms.size());
  CompensatedSum before;
  CompensatedSum after;
  for (std::size_t i = 0, j = terms.size(); j-- > 0; ++i) {
    sums[i] += before.value();
    before.add(terms[i]);
    sums[j] += after.value();
    after.add(terms[j]);
  }
  return sums;
}

/// The last double in [low, high] at which `holds` is true, or `low` if there is none. `holds` must
/// turn from true to false at most once, and 0 <= low <= high.
///
/// This bisects the bit patterns, which are ordered as the numbers are. Unlike an interpolating
/// root finder it takes at most 64 steps whatever the scale, and copes with jumps and plateaus.
template <class Predicate>
double last_where(double low, double high, Predicate holds) {
  if (holds(high)) return high;
  auto below = std::bit_cast<std::uint64_t>(low);
  auto above = std::bit_cast<std::uint64_t>(high);
  while (below + 1 < above) {
    const std::uint64_t middle = below + (above - below) / 2;
    (holds(std::bit_cast<double>(middle)) ? below : above) = middle;
  }
  return std::bit_cast<double>(below);
}

/// A function's value at a point, and its derivative there.
struct Sloped {
  double value = 0;
  double slope = 0;
};

/// Where a rising function passes 0 in [low, high], by Newton's method within a bracket. Unlike
/// Boost's it halves the bracket by ratio, as demands can have any scale, and it ends at a jump.
/// It stops after a step of less than `precision` times the root.
template <class Function>
double rising_root(double low, double high, double guess, double precision, Function function) {
  double x = std::clamp(guess, low, high);
  for (int step = 0; step < 100; ++step) {
    const Sloped at = function(x);
    if (at.value == 0) break;
    (at.value < 0 ? low : high) = x;
    const double next = x - at.value / at.slope;
    if (std::abs(next - x) <= precision * x) return std::clamp(next, low, high);
    if (high - low <= 1e-15 * high) break;
    const bool is_safe = low < next && next < high && step < 30;
    x = is_safe ? next : low > 0 ? std::sqrt(low) * std::sqrt(high) : high / 2;
  }
  return x;
}

}  // namespace hashrace::models
