// A market takes the paper's defaults. Far from the paper's setting, one of them can decide a
// result by itself.
#pragma once

#include "sim/prepare/presolve.hpp"

namespace hashrace::sim {

/// Throws InputError for such a default, and notes a default size that makes most of the delay.
/// `presolved` is otherwise complete.
void review_defaults(const Scenario& scenario, const Roster& roster,
                     const std::optional<models::DelayTable>& table, Presolved& presolved);

}  // namespace hashrace::sim
