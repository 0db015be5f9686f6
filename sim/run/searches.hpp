// The searches that come before a study's replications, one point after another.
#pragma once

#include "sim/run/journal.hpp"
#include "sim/run/pace.hpp"
#include "sim/run/scheduler.hpp"

namespace hashrace::sim {

/// Settles each plan that has a Search. Starts from what the journal holds, if there is one, and
/// records the rest in it.
void settle_plans(Plans& plans, const Crew& crew, const PlayOptions& options, Journal* journal,
                  BlocksDone& blocks_done);

}  // namespace hashrace::sim
