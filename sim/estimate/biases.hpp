// How far a sound run can lie from the long-run, continuous model that theories describe. Each is a
// generous bound, for warnings and for the slack of a test.
#pragma once

#include "sim/estimate/totals.hpp"

namespace hashrace::sim {

/// A replication starts with nothing in flight, so its stale rates are too low, by up to this
/// fraction of themselves.
double start_up_bias(const Race& race, const Totals& totals);

/// It also starts at the difficulty of a race without stale blocks. Until that has fallen, blocks
/// are found more slowly, and honest miners' stale rates are too low by up to this fraction.
double adapting_bias(const Race& race, const Totals& totals);

/// A replication starts without a lead and gives its lead up at the end, which shifts the share of
/// a deviant with under half the power by up to this much.
double lead_bias(const Race& race, const Deviant& deviant);

/// With real work, hashes come one at a time. That shifts a stale rate by up to this much.
double hashing_bias(const Race& race, double stale_rate, std::uint64_t replications);

}  // namespace hashrace::sim
