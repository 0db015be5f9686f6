// Scenarios of format 1, which releases 1.0 to 1.2 stored in results and resume files.
//
// They run as the model that they were: with the paper's defaults, one draw of the network and no
// warm-up. Their hash powers are only weights, their market plans for a fixed difficulty, and their
// optimal miner for the γ that is written.
#pragma once

#include "sim/input/tree.hpp"
#include "sim/scenario/scenario.hpp"

namespace hashrace::sim {

/// Those releases wrote no `format`, but they spelled out defaults that nobody writes all of.
bool is_resolved_format_1(const Node& root);

/// The defaults of that format that are not the paper's.
void fill_in_format_1(Scenario& point);

}  // namespace hashrace::sim
