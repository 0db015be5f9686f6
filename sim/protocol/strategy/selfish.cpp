// Selfish mining, after Eyal and Sirer, "Majority Is Not Enough: Bitcoin Mining Is Vulnerable".
#include <array>

#include "sim/protocol/strategy.hpp"

namespace hashrace::sim::selfish {

constexpr std::array parameters{tie_gamma};

/// Withhold, unless the block wins a tie. Give up when behind, publish everything when the lead is
/// down to one block, and otherwise match.
constexpr auto play = [](const Standing& standing) {
  if (standing.found) {
    return standing.tied && standing.withheld == 1 ? Move::publish_all : Move::wait;
  }
  if (standing.lead < 0) return Move::adopt;
  return standing.lead <= 1 ? Move::publish_all : Move::match;
};

extern const Strategy rule{"selfish", parameters,
                           [](const ParameterValues&, double) -> Player { return play; }};

}  // namespace hashrace::sim::selfish
