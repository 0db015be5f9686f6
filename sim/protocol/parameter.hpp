// The scenario keys that a rule owns, and the values that a scenario gives them.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

namespace hashrace::sim {

enum class Quantity { number, count, fraction, seconds };

struct Parameter {
  std::string_view name;
  Quantity quantity = Quantity::number;
  double low = 0;
  double high = 0;
  std::optional<double> fallback;  ///< the default, if it has one
  std::string_view label;          ///< on a chart's axis
  std::string_view brief;          ///< in a legend
  std::string_view unit;
  std::string_view help;
};

class ParameterValues {
 public:
  void set(const Parameter& parameter, double value) { given_.emplace_back(parameter.name, value); }

  /// As given, or else the default.
  std::optional<double> operator[](const Parameter& parameter) const {
    const auto given = std::ranges::find(given_, parameter.name, &Given::first);
    return given != given_.end() ? given->second : parameter.fallback;
  }

 private:
  using Given = std::pair<std::string_view, double>;
  std::vector<Given> given_;
};

/// A rule as a scenario sets it up.
template <class Rule>
struct Chosen {
  const Rule* rule = nullptr;
  ParameterValues values;
};

}  // namespace hashrace::sim
