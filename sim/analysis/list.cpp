// The analyses. A test builds this file again with one more.
#include <array>

#include "sim/analysis/catalogue.hpp"

namespace hashrace::sim {

#ifndef HASHRACE_MORE_ANALYSES
#define HASHRACE_MORE_ANALYSES
#endif

extern const Analysis deviations_analysis;
extern const Analysis double_spend_analysis;
extern const Analysis deep_forks_analysis;
extern const Analysis over_time_analysis;
extern const Analysis game_analysis;
// clang-format off
namespace hypothesis { extern const Analysis analysis; }
namespace steadiness { extern const Analysis analysis; }
namespace false_time { extern const Analysis analysis; }
namespace find { extern const Analysis analysis; }
namespace providers { extern const Analysis analysis; }
namespace luck { extern const Analysis analysis; }
// clang-format on

const Catalogue& catalogue() {
  static constexpr std::array all{
      &deviations_analysis,  &double_spend_analysis, &deep_forks_analysis,  &over_time_analysis,
      &game_analysis,        &hypothesis::analysis,  &steadiness::analysis, &luck::analysis,
      &false_time::analysis, &find::analysis,        &providers::analysis,  HASHRACE_MORE_ANALYSES};
  static const Catalogue made(all);
  return made;
}

}  // namespace hashrace::sim
