// Keys that fit their scenario, but that the values of other keys leave without effect.
#pragma once

#include <map>

#include "sim/scenario/scenario.hpp"
#include "sim/scenario/sweep.hpp"

namespace hashrace::sim {

/// Whether a block's size matters on some link.
bool limits_bandwidth(const Topology& topology);

class IdleKeys {
 public:
  /// What the points so far say of a key.
  struct Use {
    bool anywhere = false;
    std::optional<Diagnostic> idle;  ///< its message is the cause and the mend
  };

  /// `scenario` was read from `top` without errors.
  void look_at(const Section& top, const Scenario& scenario);

  /// Notes the keys that no point uses, and marks those that are axes.
  void note(std::span<Axis> axes, Diagnostics& diagnostics) const;

 private:
  std::map<std::string, Use> uses_;
};

}  // namespace hashrace::sim
