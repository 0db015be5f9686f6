// The search itself. docs/find.md describes its stages.
#pragma once

#include "sim/analysis/find/trials.hpp"

namespace hashrace::sim::find {

/// Where the figure meets the target, roughly.
struct Start {
  double x = 0;
  double way_off = 0;  ///< at an edge, its sign says on which side the figure leaves the target
};

struct Answer {
  Measured value;
  std::string reason;    ///< why there is none
  double nearest = 0;    ///< the value; or of those that were tried, the nearest to the target
  bool is_edge = false;  ///< of a stretch over which the figure is exactly on target
  bool jumps = false;    ///< past the target there, by the theory
  bool never_crosses = false;  ///< by a theory of the whole range
  std::optional<Start> start;  ///< of the theory, for races to begin at
  Samples samples;             ///< all that it rests on
};

/// Its interval is the band of the theory, with the error of an observed count.
Answer seek_by_theory(Trials& trials);

Answer seek_by_races(Trials& trials, const Answer& theory);

}  // namespace hashrace::sim::find
