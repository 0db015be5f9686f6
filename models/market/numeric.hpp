// Arithmetic that stays exact enough over a million miners and hundreds of orders of magnitude.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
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

}  // namespace hashrace::models
