#include "tools/output/number_format.hpp"

#include <fmt/format.h>

#include <cmath>

namespace hashrace::tools {
namespace {

int magnitude(double value) { return static_cast<int>(std::floor(std::log10(std::abs(value)))); }

}  // namespace

std::string whole(std::uint64_t count) { return fmt::format("{}", fmt::group_digits(count)); }

std::string counted(std::uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", whole(count), noun, count == 1 ? "" : "s");
}

std::string figure(double value, int digits) {
  if (value == 0) return "0";
  if (std::isinf(value)) return "∞";
  if (magnitude(value) < -4 || magnitude(value) > 9) return fmt::format("{:.3g}", value);
  return fmt::format("{:.{}f}", value, std::max(0, digits - 1 - magnitude(value)));
}

Reading::Reading(const sim::Measured& estimate, double scale) : estimate_(estimate), scale_(scale) {
  if (!estimate || estimate->high <= estimate->low || std::abs(estimate->high) * scale > 1e10)
    return;
  const int decimals = std::max(0, 1 - magnitude((estimate->high - estimate->low) * scale));
  if (decimals <= 8) decimals_ = decimals;
}

std::string Reading::like(double value) const {
  const double shown = value * scale_;
  if (!decimals_) return figure(shown);
  // However wide the interval, a number that is not 0 keeps two digits.
  if (shown != 0 && magnitude(shown) + *decimals_ < 1) return figure(shown, 2);
  return fmt::format("{:.{}f}", shown, *decimals_);
}

std::string Reading::mean() const { return estimate_ ? like(estimate_->mean) : "-"; }

std::string Reading::interval() const {
  return estimate_ ? fmt::format("[{}, {}]", like(estimate_->low), like(estimate_->high)) : "-";
}

}  // namespace hashrace::tools
