// Closed forms of mining. The engine is tested against these, so it never includes this file.
#pragma once

#include <span>
#include <vector>

namespace hashrace::models {

/// e^(−λτ): the chance that nobody finds a solution while a block travels.
double survival(double delay, double block_interval);

/// 1 − e^(−λτ), without the rounding of that subtraction.
double stale_rate(double delay, double block_interval);

/// Each miner's α_i·e^(−λτ_i) over their sum, even where every term is too small for a double.
std::vector<double> accepted_shares(std::span<const double> hash_shares,
                                    std::span<const double> delays, double block_interval);

/// Eyal and Sirer's share of the accepted blocks for a selfish miner with α < ½ and no delay.
double selfish_share(double alpha, double gamma);

/// In that race, the accepted blocks for each block found, whatever γ is.
double selfish_accepted_rate(double alpha);

}  // namespace hashrace::models
