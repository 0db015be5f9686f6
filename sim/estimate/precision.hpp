// The figure that simulation.precision watches.
#pragma once

#include "sim/estimate/result.hpp"

namespace hashrace::sim {

struct Watched {
  const Measure* measure = nullptr;
  MinerId miner = 0;
  bool is_zero = false;  ///< exactly, since no block can go stale; no run can refine it

  /// Half its interval over its size, so far. It is infinite while nothing has been seen.
  double relative_error(const Plan& plan, const Totals& totals) const;
};

/// The simulated figure at a path such as miners.NAME.gain. Throws InputError about `key`.
Watched figure_named(const Plan& plan, std::span<const Measure* const> measures,
                     const std::string& path, const Location& where, const std::string& key,
                     bool or_calculated = false);

/// Throws InputError if simulation.precision_of names nothing that this plan simulates.
Watched watched_by(const Plan& plan, std::span<const Measure* const> measures);

/// Adds a note where the precision says less than it seems to, or was not reached.
void note_precision(const Plan& plan, const Totals& totals, PointResult& result);

}  // namespace hashrace::sim
