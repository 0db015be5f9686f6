// Numbers for people to read: as many digits as mean something.
#pragma once

#include <string>

#include "sim/estimate/result.hpp"

namespace hashrace::tools {

/// With thousands separators.
std::string whole(std::uint64_t count);

/// "1 miner", "1,000 miners".
std::string counted(std::uint64_t count, std::string_view noun);

/// To `digits` significant digits, without dropping any before the point.
std::string figure(double value, int digits = 5);

/// An estimate, and predictions of it, to the digits that its interval supports.
class Reading {
 public:
  /// `scale` is 100 for percentages.
  Reading(const sim::Measured& estimate, double scale);

  std::string like(double value) const;
  /// These two are "-" where nothing was observed.
  std::string mean() const;
  std::string interval() const;

 private:
  sim::Measured estimate_;
  double scale_;
  std::optional<int> decimals_;
};

}  // namespace hashrace::tools
