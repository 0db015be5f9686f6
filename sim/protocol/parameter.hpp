// The description of a scenario key, and the values that a scenario gives to the keys of a rule.
#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "models/policy.hpp"

namespace hashrace::sim {

enum class Quantity {
  none,  ///< the key takes no single value, but a list or a map
  text,
  choice,
  flag,
  count,
  number,
  fraction,
  seconds,
  bytes,
  bandwidth,
  hash_power
};

/// The values that a key takes.
struct Domain {
  Quantity quantity = Quantity::none;
  double low = 0;
  double high = 0;
  bool excludes_low = false;
  std::span<const std::string_view> choices;
};

// The upper bounds keep every product and sum of these finite.
inline constexpr Domain amount{Quantity::number, 0, 1e30};
inline constexpr Domain positive_amount{Quantity::number, 0, amount.high, true};
inline constexpr Domain chance{Quantity::fraction, 0, 1};
inline constexpr Domain byte_size{Quantity::bytes, 0, 1e15};
inline constexpr Domain time_span{Quantity::seconds, 0, 1e15};

/// How a chart calls a key that is swept.
struct AxisLabel {
  std::string_view name;
  std::string_view brief;  ///< in a legend; empty if the values speak for themselves
  std::string_view unit;
};

struct Parameter {
  std::string_view name;
  Domain domain;
  std::string_view help;
  AxisLabel label;
  std::optional<double> fallback;  ///< the default, if any; a flag or a choice counts from 0
  bool takes_null = false;         ///< which is the same as leaving it out
};

class ParameterValues {
 public:
  void set(const Parameter& parameter, double value) {
    std::erase_if(given_, [&](const Given& each) { return each.first == parameter.name; });
    given_.emplace_back(parameter.name, value);
  }

  /// As given, or else the default.
  std::optional<double> operator[](const Parameter& parameter) const {
    const auto given = std::ranges::find(given_, parameter.name, &Given::first);
    return given != given_.end() ? given->second : parameter.fallback;
  }

  std::shared_ptr<const models::Policy> policy;  ///< for a strategy that plays a table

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
