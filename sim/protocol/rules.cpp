// The rules that a scenario can name. Each is the `rule` of a file in difficulty/, strategy/ or
// ties/.
#include <array>

#include "sim/protocol/difficulty.hpp"
#include "sim/protocol/strategy.hpp"
#include "sim/protocol/ties.hpp"

namespace hashrace::sim {

// clang-format off
namespace bitcoin { extern const DifficultyRule rule; }
namespace asert { extern const DifficultyRule rule; }
namespace lwma { extern const DifficultyRule rule; }
namespace cw144 { extern const DifficultyRule rule; }
namespace monero { extern const DifficultyRule rule; }
namespace digishield { extern const DifficultyRule rule; }
namespace wtema { extern const DifficultyRule rule; }
namespace litecoin { extern const DifficultyRule rule; }
namespace dogecoin { extern const DifficultyRule rule; }
namespace honest { extern const Strategy rule; }
namespace selfish { extern const Strategy rule; }
namespace stubborn { extern const Strategy rule; }
namespace optimal { extern const Strategy rule; }
namespace table { extern const Strategy rule; }
namespace first_seen { extern const TieRule rule; }
namespace random_ties { extern const TieRule rule; }
namespace lowest_hash { extern const TieRule rule; }
// clang-format on

std::span<const DifficultyRule* const> difficulty_rules() {
  static constexpr std::array all{&bitcoin::rule, &asert::rule,    &lwma::rule,
                                  &cw144::rule,   &monero::rule,   &digishield::rule,
                                  &wtema::rule,   &litecoin::rule, &dogecoin::rule};
  return all;
}

std::span<const Strategy* const> strategies() {
  static constexpr std::array all{&honest::rule, &selfish::rule, &stubborn::rule, &optimal::rule,
                                  &table::rule};
  return all;
}

std::span<const TieRule* const> tie_rules() {
  static constexpr std::array all{&first_seen::rule, &random_ties::rule, &lowest_hash::rule};
  return all;
}

}  // namespace hashrace::sim
