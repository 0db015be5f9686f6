// What miners are paid and what they pay, for the table of measures.
#pragma once

#include "sim/estimate/measure.hpp"

namespace hashrace::sim {

inline constexpr double seconds_per_hour = 3600;

enum class Per { block_found, hour };

/// The one place where a miner's counts become pay.
Measured pay(const Observed& o, const core::RatioSums& wins, Per per);

/// It knows nothing of a difficulty rule, uncles or withheld blocks.
bool formula_knows_pay(const Plan& plan);

/// The same by the formula, for each block found; and for each hour, where it knows that.
double expected_pay(const Subject& s);
std::optional<double> expected_revenue(const Subject& s);
/// Only where the formula is exact, since a small error in the revenue can turn its sign.
std::optional<double> expected_profit(const Subject& s);
Band revenue_by_theory(const Subject& s);
Band utility_at(const Subject& s, const Band& win_rate);
Measured utility(const Observed& o);
Band utility_by_theory(const Subject& s);

/// In a market: all utilities and profits together. The first is by what the miners planned with,
/// or if they planned with no model, by the theory that fits.
std::optional<double> expected_welfare(const Subject& s);
Measured welfare(const Observed& o);

/// Where hash power is steady.
double hourly_bill(const Plan& plan, MinerId miner);

Measured profit_per_hour(const Observed& o);

/// Uncles, of some blocks that they are among.
Measured cited_of(const Observed& o, core::RatioSums sums);

/// Of a stale rate. To first order every stale block is cited, but some are too deep or too many.
Band cited_part(const Plan& plan, const Band& stale_rate);

}  // namespace hashrace::sim
