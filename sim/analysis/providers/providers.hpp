// What each of a market's providers sells, and whether the race wastes what the market expects.
#pragma once

#include "sim/analysis/analysis.hpp"

namespace hashrace::sim::providers {

inline constexpr auto paths = keys::names("market.providers", "market.competition");

/// In the order of Supply::Equilibria.
inline constexpr auto equilibria_names =
    keys::names("one", "several_splits", "several_prices", "none");

std::span<const NamedChart> charts();
Topic show(const Shown& shown);

}  // namespace hashrace::sim::providers
