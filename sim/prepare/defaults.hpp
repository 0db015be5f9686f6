// The defaults are the paper's. Far from its setting, one of them can decide a result by itself.
#pragma once

#include "sim/prepare/presolve.hpp"

namespace hashrace::sim {

/// Adds a note for each such default to `presolved`, which is otherwise complete.
void note_dominant_defaults(const Scenario& scenario, const Roster& roster,
                            const std::optional<models::DelayTable>& table, Presolved& presolved);

}  // namespace hashrace::sim
