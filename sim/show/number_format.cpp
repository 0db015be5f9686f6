#include "sim/show/number_format.hpp"

#include <fmt/format.h>

#include <cctype>
#include <cmath>
#include <utility>

namespace hashrace::sim {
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
  if (value > 0 && value < 1e-300) return "<1e-300";  // a double loses its digits soon below that
  if (magnitude(value) < -4 || magnitude(value) > 9) return fmt::format("{:.3g}", value);
  return fmt::format("{:.{}f}", value, std::max(0, digits - 1 - magnitude(value)));
}

std::string brief_figure(double value, int digits) {
  if (std::abs(value) >= 1e3 && std::abs(value) < 1e15 && magnitude(value) + 1 >= digits)
    return (value < 0 ? "-" : "") + whole(static_cast<std::uint64_t>(std::round(std::abs(value))));
  std::string text = figure(value, digits);
  if (text.find('.') == std::string::npos || text.find('e') != std::string::npos) return text;
  text.erase(text.find_last_not_of('0') + 1);
  if (text.ends_with('.')) text.pop_back();
  return text;
}

std::string in_percent(double fraction, int digits) {
  return brief_figure(100 * fraction, digits) + "%";
}

std::pair<std::string_view, double> time_unit_for(double seconds) {
  std::pair<std::string_view, double> unit{"ms", 1e-3};
  if (seconds == 0 || seconds >= 1) unit = {"s", 1};
  for (const auto& larger :
       {std::pair{"min", 60.0}, {"h", 3600.0}, {"days", 86400.0}, {"years", 31'557'600.0}}) {
    if (seconds >= 2 * larger.second) unit = larger;
  }
  return unit;
}

std::pair<std::string, double> prefixed_unit(double value, bool bytes) {
  for (const auto& [size, prefix] : {std::pair{1e9, "G"}, {1e6, "M"}, {1e3, "k"}}) {
    if (value >= size) return {fmt::format("{}{}", prefix, bytes ? "B" : "bit/s"), size};
  }
  return {bytes ? "bytes" : "bit/s", 1};
}

std::string time_text(double seconds, int digits) {
  const auto [unit, length] = time_unit_for(seconds);
  return fmt::format("{} {}", brief_figure(seconds / length, digits), unit);
}

std::string listed(std::span<const std::string> words) {
  std::string text;
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (i > 0) text += i + 1 < words.size() ? ", " : " and ";
    text += words[i];
  }
  return text;
}

std::string capitalised(std::string_view words) {
  std::string text(words);
  if (!text.empty()) text[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(text[0])));
  return text;
}

std::string uncapitalised(std::string_view words) {
  std::string text(words);
  if (!text.empty()) text[0] = static_cast<char>(std::tolower(static_cast<unsigned char>(text[0])));
  return text;
}

bool is_exact(const core::Estimate& estimate) {
  return estimate.low == estimate.high ||
         estimate.high - estimate.low <= 1e-12 * std::abs(estimate.mean);
}

bool has_interval(const core::Estimate& estimate) {
  return std::isfinite(estimate.high) && (estimate.low != 0 || estimate.high != 1);
}

Reading::Reading(const Measured& estimate, double scale) : estimate_(estimate), scale_(scale) {
  if (!estimate || !has_interval(*estimate) || is_exact(*estimate) ||
      std::abs(estimate->high) * scale > 1e10)
    return;
  const int decimals = std::max(0, 1 - magnitude((estimate->high - estimate->low) * scale));
  if (decimals <= 8) decimals_ = decimals;
}

std::string Reading::like(double value) const {
  const double shown = value * scale_;
  if (!decimals_) return brief_figure(shown, 4);
  // However wide the interval, a number that is not 0 keeps two digits.
  if (shown != 0 && magnitude(shown) + *decimals_ < 1) return figure(shown, 2);
  return rounded(value);
}

bool Reading::is_coarser_than(std::string_view figure) const {
  const std::size_t point = figure.find('.');
  return decimals_ && point != std::string_view::npos &&
         std::cmp_less(*decimals_, figure.size() - point - 1);
}

std::string Reading::rounded(double value) const {
  const std::string text = fmt::format("{:.{}f}", value * scale_, decimals_.value());
  return text.starts_with('-') && text.find_first_not_of("-0.") == std::string::npos
             ? text.substr(1)
             : text;
}

std::string Reading::own(double value) const {
  return decimals_ && estimate_ && estimate_->low < 0 && estimate_->high > 0 ? rounded(value)
                                                                             : like(value);
}

std::string Reading::mean() const { return estimate_ ? own(estimate_->mean) : "-"; }

std::string Reading::interval() const {
  if (!estimate_) return "-";
  if (!has_interval(*estimate_)) return "none";
  return fmt::format("[{}, {}]", own(estimate_->low), own(estimate_->high));
}

std::string Reading::compact() const {
  if (!estimate_ || !has_interval(*estimate_) || is_exact(*estimate_)) return mean();
  const auto [near, reach] =
      std::minmax({estimate_->high - estimate_->mean, estimate_->mean - estimate_->low});
  if (reach > 1.5 * near) return in_words("");
  if (!decimals_) return fmt::format("{} ± {}", mean(), figure(reach * scale_, 2));
  return fmt::format("{} ± {}", rounded(estimate_->mean), rounded(reach));
}

std::string Reading::in_words(std::string_view sign) const {
  const bool exact = !estimate_ || is_exact(*estimate_);
  return fmt::format("{}{}{}", mean(), sign,
                     exact                      ? ""
                     : has_interval(*estimate_) ? " " + interval()
                                                : " (no interval)");
}

}  // namespace hashrace::sim
