#include "sim/show/field.hpp"

#include <cmath>

namespace hashrace::sim {

const Json& Field::json() const {
  static const Json nothing;
  return json_ ? *json_ : nothing;
}

Field Field::part(std::string_view step, const Json& value) const {
  Field inner;
  inner.place = {place.point, place.path + "." + std::string(step)};
  inner.json_ = {json_, &value};  // which keeps the whole alive
  return inner;
}

Field Field::operator[](std::string_view path) const { return part(path, value_at(json(), path)); }

std::vector<Field> Field::items() const {
  std::vector<Field> all;
  for (const Json& item : json()) all.push_back(part(std::to_string(all.size()), item));
  return all;
}

Measured Field::estimate() const {
  const Json& value = json();
  if (value.is_number()) return core::Estimate{value, value, value};
  return estimate_from(value, value.contains("mean") ? "mean" : "value");
}

std::optional<double> Field::number() const {
  const Measured whole = estimate();
  return whole ? std::optional(whole->mean) : std::nullopt;
}

Field beyond_rounding(const Field& fraction) {
  return std::abs(fraction.number().value()) < 1e-12 ? Field(fraction.place, 0) : fraction;
}

Field derive(const Field& first, Derived how, const Field& second) {
  if (!first || !second) return {};
  const double a = *first.number();
  const double b = *second.number();
  Field field(first.place, how == Derived::relative_error
                               ? estimate_json(core::error_of(a, second.estimate()))
                               : Json(how == Derived::product ? a * b : a / b));
  field.derived = how;
  field.second_place = second.place;
  return field;
}

}  // namespace hashrace::sim
