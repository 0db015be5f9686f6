// A case is what one row of a table or one clause of a sentence is about: a point, or a miner at a
// point. A single result and a sweep differ only in their cases.
#pragma once

#include "sim/show/phrase.hpp"
#include "sim/show/shown.hpp"

namespace hashrace::sim {

struct Case {
  /// The whole point; and a miner of it, which it may lack.
  Case(const Shown& of, std::size_t at) : shown(&of), point(at), rows(&of[at]) {}
  Case(const Shown& of, std::size_t at, const std::string& miner_name);

  const PointResult& result() const { return (*shown)[point]; }
  const MinerResult& miner() const { return rows->miners[row.value()]; }

  /// As it is shown: with no interval where the run has no spread, and no rounding error for 0.
  Value operator[](const Measure& measure) const;

  /// Each is null where the result lacks it.
  Field simulated(const Measure& measure) const;
  Field formula(const Measure& measure) const;
  /// The theory's value; or the formula's, for a measure that can have nothing better.
  Field expected(const Measure& measure) const;
  /// The one to go by: simulated, or where nothing is simulated, expected.
  Field best(const Measure& measure) const;
  /// A part of an analysis's findings, or a key under "scenario.".
  Field field(std::string_view path) const;
  /// For a value that the result has at this path of the point, or of the miner.
  Field at(std::string path, Json value) const {
    return {{point, std::move(path)}, std::move(value)};
  }
  Field of_miner(std::string_view path, Json value) const;
  /// The miner's share of all hashes spent, which is its hash share unless power moves.
  Field power() const;

  /// Such as "pool × 9", for a table.
  std::string label() const;
  /// The miner in a sentence.
  Phrase name() const;
  /// Such as "delay = 2 s"; and the same after " at ", or nothing outside a sweep.
  Phrase point_label() const;
  Phrase place() const;

  const Shown* shown;
  std::size_t point;
  const PointResult* rows;         ///< the point, or its groups
  std::optional<std::size_t> row;  ///< among their miners
};

struct Cases : std::vector<Case> {
  /// Each point as a whole.
  static Cases of_points(const Shown& shown);
  /// A point's miners, or the groups that they share.
  static Cases of_miners(const Shown& shown, std::size_t point);
  /// Those of a single result; or at each point of a sweep, the miner that it follows.
  static Cases per_miner(const Shown& shown);
  /// The same for chances, percentiles and profits: where groups mix unlike miners, all miners
  /// take their place, from the smallest to the largest.
  static Cases unmixed(const Shown& shown);
  static Cases of(const Shown& shown, const Measure& measure) {
    return is_per_miner(measure.scope) ? per_miner(shown) : of_points(shown);
  }

  const Shown& shown() const { return *front().shown; }
  bool any(const std::function<bool(const Case&)>& test) const {
    return std::ranges::any_of(*this, test);
  }

  bool are_miners = false;  ///< of one point, and not points
  bool follow_miner = false;
};

/// Whether two points differ only in one swept number, and the first has the smaller.
bool comes_before(const Case& first, const Case& second);

/// Such as "3 points": how many have this value at a path, or for null any value.
Phrase points_where(const Shown& shown, std::size_t count, std::string path, Json equal_to);

}  // namespace hashrace::sim
