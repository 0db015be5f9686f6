// Numbers and words for people to read: as many digits as mean something.
#pragma once

#include <string>

#include "sim/estimate/measure.hpp"

namespace hashrace::sim {

/// With thousands separators.
std::string whole(std::uint64_t count);

/// "1 miner", "1,000 miners".
std::string counted(std::uint64_t count, std::string_view noun);

/// To `digits` significant digits, without dropping any before the point.
std::string figure(double value, int digits = 5);

/// The same without trailing zeros.
std::string brief_figure(double value, int digits = 3);

/// A fraction, as in "0.0614%".
std::string in_percent(double fraction, int digits = 3);

/// The unit that suits so many seconds, and its length.
std::pair<std::string_view, double> time_unit_for(double seconds);
std::string time_text(double seconds, int digits = 3);

/// The unit that suits so many bytes, or else bit/s, and its size.
std::pair<std::string, double> prefixed_unit(double value, bool bytes);

/// "a", "a and b", "a, b and c".
std::string listed(std::span<const std::string> words);

/// With its first letter changed, if that is a Latin one.
std::string capitalised(std::string_view words);
std::string uncapitalised(std::string_view words);

/// Whether its ends differ by no more than rounding does.
bool is_exact(const core::Estimate& estimate);

/// False where the interval only says which values are possible.
bool has_interval(const core::Estimate& estimate);

/// An estimate, and predictions of it, to the digits that its interval supports.
class Reading {
 public:
  /// `scale` is 100 for percentages.
  Reading(const Measured& estimate, double scale);

  std::string like(double value) const;
  /// Whether its interval supports fewer decimals than this figure has.
  bool is_coarser_than(std::string_view figure) const;
  /// These are "-" where nothing was observed.
  std::string mean() const;
  std::string interval() const;
  /// "1.23 ± 0.02", by the further end of the interval; or with both ends, if it is lopsided.
  std::string compact() const;
  /// "1.23% [1.21, 1.25]".
  std::string in_words(std::string_view sign) const;

 private:
  /// With just the interval's decimals, even if that makes it 0.
  std::string rounded(double value) const;
  /// The estimate or an end of it. Where the interval spans 0, small ones get no more digits.
  std::string own(double value) const;

  Measured estimate_;
  double scale_;
  std::optional<int> decimals_;
};

}  // namespace hashrace::sim
