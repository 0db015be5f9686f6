#include "sim/engine/strategy.hpp"

#include <array>

namespace hashrace::sim {

const Strategy honest{
    .name = "honest",
    .on_found = [](const Standing& standing) { return Move{.publish_to = standing.own}; },
    .on_heard =
        [](const Standing& standing) { return Move{.adopt = standing.visible > standing.own}; },
};

std::span<const Strategy* const> strategies() {
  static constexpr std::array all{&honest, &eyal_sirer};
  return all;
}

}  // namespace hashrace::sim
