// Rough costs, in uncontested blocks. They only order, group and weigh jobs.
#pragma once

#include "sim/estimate/inquiry.hpp"

namespace hashrace::sim {

double replication_cost(const Plan& plan);

/// Of one block in a search job, which has sampled work at a steady difficulty.
double search_block_cost(const Plan& plan);

}  // namespace hashrace::sim
