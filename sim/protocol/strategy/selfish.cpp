// Selfish mining, after Eyal and Sirer, "Majority Is Not Enough: Bitcoin Mining Is Vulnerable".
#include <array>

#include "models/mining.hpp"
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

/// Measured against the closed form, the start costs about 0.06 / (1 − 2α)² of a block, and the end
/// gives back under a tenth of one.
StrategyTheory theory_of(const ParameterValues& values, double hash_share) {
  if (hash_share >= 0.5) return {};
  return {models::Yield{models::selfish_share(hash_share, values[tie_gamma].value_or(0)),
                        models::selfish_accepted_rate(hash_share)},
          0.1 + 0.06 * lead_memory(hash_share), lead_memory(hash_share)};
}

extern const Strategy rule{.name = "selfish",
                           .parameters = parameters,
                           .set_up = [](const ParameterValues&, double) -> Player { return play; },
                           .theory_of = theory_of,
                           .theory = "Eyal and Sirer's theory",
                           .theory_retargets = true};

}  // namespace hashrace::sim::selfish
