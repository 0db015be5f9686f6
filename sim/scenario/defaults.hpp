// Defaults that depend on other keys, and keys that have no safe default.
#pragma once

#include "sim/scenario/scenario.hpp"
#include "sim/scenario/section.hpp"

namespace hashrace::sim {

inline constexpr double paper_fee = 20;
inline constexpr double paper_delay_per_transaction = 0.005;

/// All points of a study get the same defaults, so that a sweep compares like with like.
class StudyDefaults {
 public:
  explicit StudyDefaults(std::span<const Scenario> points);

  void fill_in(Scenario& point) const;
  /// Reports the keys that this point has to write.
  void require_keys(const Section& top, const Scenario& point) const;

 private:
  void require_amounts(const Section& top, const Scenario& point) const;
  void require_network(const Section& network, const Scenario& point) const;

  bool market_;  ///< these three hold at some point
  bool branches_;
  bool transactions_;
};

}  // namespace hashrace::sim
