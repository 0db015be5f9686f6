// Saved replications that a correction since then could have changed. Mixed with fresh ones they
// would give numbers of no release, so a resumed run plays them again.
#pragma once

#include "sim/prepare/plan.hpp"

namespace hashrace::sim {

/// The correction, as a clause for a message; empty if the tally still holds.
std::string_view why_outdated(const Tally& tally, const Plan& plan);

}  // namespace hashrace::sim
