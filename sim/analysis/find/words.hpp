// Values of the sought key and of the figure, in the units that people read them in.
#pragma once

#include "sim/analysis/find/settings.hpp"

namespace hashrace::sim::find {

/// What a result's `find.unit` says of its values: "s", "bytes", "bit/s", "H/s", "%" or nothing.
std::string_view unit_of(const Settings& settings);

/// The unit that suits a value of about this size.
struct Unit {
  Unit(std::string_view stored, double size);

  /// What follows a number.
  std::string sign() const;
  /// With its interval, if it has one.
  std::string text(const core::Estimate& value) const;
  std::string text(double value) const { return text({value, value, value}); }
  /// The same with a theory's band, which `who` allows.
  std::string band_text(const core::Estimate& value, std::string_view who) const;

  std::string name;
  double scale = 1;  ///< that a value is multiplied by
};

/// Such as "base delay", or "hash power of pool".
std::string key_in_words(const std::string& path, const KeySet& top);
std::string figure_in_words(const std::string& path, const Measure& measure,
                            const Scenario& scenario);

}  // namespace hashrace::sim::find
