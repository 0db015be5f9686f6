#include "sim/show/phrase.hpp"

#include <fmt/format.h>

#include <cmath>

#include "sim/show/number_format.hpp"

namespace hashrace::sim {
namespace {

/// `sign` follows the number, and comes before its interval.
Phrase scaled(const Field& field, double scale, std::string_view sign, int digits) {
  const core::Estimate value = field.estimate().value();
  if (field.json().contains("mean"))
    return {Quote::Kind::number, Reading(value, scale).in_words(sign), field};
  const auto text_of = [&](double number) { return brief_figure(number * scale, digits); };
  std::string text = text_of(value.mean) + std::string(sign);
  if (value.high - value.low > 0.05 * std::abs(value.mean))
    text += fmt::format(" (the theory allows {} to {})", text_of(value.low), text_of(value.high));
  return {Quote::Kind::number, text, field};
}

}  // namespace

Phrase::Phrase(Quote::Kind kind, std::string words, Field field, Json equal_to)
    : text(words), quotes{{kind, std::move(words), std::move(field), std::move(equal_to)}} {}

Phrase& Phrase::then(const Phrase& next) {
  return *this = phrase(empty() || next.empty() ? "{}{}" : "{} {}", *this, next);
}

Phrase listed(std::span<const Phrase> parts) {
  if (parts.size() < 2) return parts.empty() ? Phrase() : parts.front();
  return phrase(parts.size() == 2 ? "{} and {}" : "{}, {}", parts.front(),
                listed(parts.subspan(1)));
}

Phrase as_number(const Field& field, int digits) { return scaled(field, 1, "", digits); }

Phrase as_percent(const Field& field, int digits) { return scaled(field, 100, "%", digits); }

Phrase as_signed_percent(const Field& field) {
  return phrase(field.number() > 0 ? "+{}" : "{}", as_percent(field));
}

Phrase as_time(const Field& field, int digits) {
  const auto [unit, length] = time_unit_for(field.number().value());
  return scaled(field, 1 / length, fmt::format(" {}", unit), digits);
}

Phrase as_amount(const Field& field, std::string_view unit) {
  if (unit == percentage_points) return scaled(field, 100, fmt::format(" {}", unit), 4);
  if (unit.starts_with('%')) return phrase("{}{}", as_percent(field), unit.substr(1));
  return phrase(unit.empty() ? "{}{}" : "{} {}", as_number(field), unit);
}

Phrase as_count(const Field& field, std::string_view noun) {
  return phrase(field.number() == 1 ? "{} {}" : "{} {}s", as_number(field, 1), noun);
}

Phrase as_text(const Field& field) {
  return {Quote::Kind::text, field.json().get<std::string>(), field};
}

Phrase as_p_value(const Field& field) {
  const double p = field.number().value();
  return {Quote::Kind::number, p < 1e-6 ? "p < 0.000001" : fmt::format("p = {:.2g}", p), field};
}

Phrase by_sign(const Field& field, std::string_view above, std::string_view below,
               std::string_view unclear) {
  const core::Estimate value = field.estimate().value();
  return as_words(field, !has_interval(value) ? unclear
                         : value.low > 0      ? above
                         : value.high < 0     ? below
                                              : unclear);
}

}  // namespace hashrace::sim
