// Scenarios of the default length, with features mixed at random as users might mix them.
#pragma once

#include <string>

#include "core/random.hpp"

namespace hashrace::bench {

struct RandomScenario {
  std::string yaml;  ///< on one line
  std::vector<std::string> features;
};

/// The program may refuse the mixture, and then this may already throw InputError.
RandomScenario draw_scenario(core::Random& random);

}  // namespace hashrace::bench
