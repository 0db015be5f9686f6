// Publish at once, and mine on the best block known.
#include "sim/protocol/strategy.hpp"

namespace hashrace::sim {

Move play_honestly(const Standing& standing) {
  return standing.lead < 0 ? Move::adopt : Move::publish_all;
}

namespace honest {

extern const Strategy rule{
    "honest", {}, [](const ParameterValues&, double) -> Player { return play_honestly; }};

}  // namespace honest
}  // namespace hashrace::sim
