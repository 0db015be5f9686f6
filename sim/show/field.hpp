// A value of the JSON result that knows where it is, so that a sentence can say what it quotes.
#pragma once

#include "sim/estimate/json_values.hpp"

namespace hashrace::sim {

/// A place in the JSON result.
struct FieldPath {
  /// Without one, it is the study's own field, or else one on which all points agree.
  std::optional<std::size_t> point;
  std::string path;  ///< with dots

  bool operator==(const FieldPath&) const = default;
};

/// How a field that is worked out from two others comes about.
enum class Derived { no, product, quotient, relative_error };

/// It holds null, a number, an estimate, a band, a text, or a list or map of such.
class Field {
 public:
  Field() = default;
  Field(FieldPath where, Json value)
      : place(std::move(where)), json_(std::make_shared<const Json>(std::move(value))) {}

  /// Null if nothing is there.
  Field operator[](std::string_view path) const;
  std::vector<Field> items() const;

  const Json& json() const;
  explicit operator bool() const { return !json().is_null(); }
  /// A plain number has no width, and a band's value stands for the mean.
  Measured estimate() const;
  std::optional<double> number() const;

  FieldPath place;
  Derived derived = Derived::no;
  FieldPath second_place;

 private:
  Field part(std::string_view step, const Json& value) const;

  std::shared_ptr<const Json> json_;
};

/// A fraction of a whole, such as a regret; 0 if it is only a rounding error.
Field beyond_rounding(const Field& fraction);

/// Null unless both are numbers. Only a relative error keeps an interval, which is that of
/// `second`.
Field derive(const Field& first, Derived how, const Field& second);

}  // namespace hashrace::sim
