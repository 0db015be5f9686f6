// The market's part of presolving: the equilibrium of the scenario's model, and what to say of it.
#pragma once

#include "sim/prepare/presolve.hpp"

namespace hashrace::sim {

/// Needs the delays, and sets the market. The forks model on a graph needs `table`. Throws
/// InputError if the market can have no equilibrium.
void solve_market(const Scenario& scenario, const Roster& roster,
                  const std::optional<models::DelayTable>& table, Presolved& presolved);

/// Once the forks are surveyed at the market's demands: sets `fork_regret`, and adds the notes.
void review_market(const Scenario& scenario, const Roster& roster,
                   const std::optional<models::DelayTable>& table, Presolved& presolved);

}  // namespace hashrace::sim
