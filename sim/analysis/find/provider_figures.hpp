// One provider's figures, such as market.providers.fog.share, as targets of a search.
#pragma once

#include "sim/analysis/find/settings.hpp"
#include "sim/estimate/precision.hpp"

namespace hashrace::sim::find {

/// The figure that `where` names, with the provider's entry in place of a miner; its measure's
/// formula takes that too. Throws InputError.
Watched provider_figure(const Plan& plan, const Settings& settings);

}  // namespace hashrace::sim::find
