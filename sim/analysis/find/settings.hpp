// What `find` is asked.
#pragma once

#include "sim/analysis/analysis.hpp"

namespace hashrace::sim::find {

inline constexpr auto paths = keys::names("find");

struct Observation {
  std::uint64_t count = 0;
  std::uint64_t of = 1;
};

struct Settings {
  std::string key;
  Domain domain;  ///< of that key
  double low = 0;
  double high = 0;
  std::string suffix;  ///< of a hash power, as its ends were written
  std::string where;
  Location where_at;
  double equals = 0;
  Quantity written_as = Quantity::number;  ///< a fraction if with a percent sign, or seconds
  std::optional<Observation> observed;     ///< in place of those two
  Location equals_at;

  bool is_whole() const { return domain.quantity == Quantity::count; }
  bool is_percentage() const { return suffix == "%"; }
  /// With the exact interval of an observed count.
  core::Estimate target() const;
  /// A value of the key, as a scenario would have it.
  std::string written(double value) const;
};

KeyRow<Scenario> key();

}  // namespace hashrace::sim::find
