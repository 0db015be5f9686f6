// What a miner gets for its hash power beside the others, for the table of measures.
#pragma once

#include "sim/estimate/measure.hpp"

namespace hashrace::sim {

Measured blocks_per_work(const Observed& o);

bool has_gain(const Subject& s);
Measured gain(const Observed& o);

bool has_yearly_gain(const Subject& s);
Measured gain_per_year(const Observed& o);
Band gain_per_year_by_theory(const Subject& s);

}  // namespace hashrace::sim
