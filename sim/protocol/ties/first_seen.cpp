// Bitcoin's rule: a node keeps the tip that it has, until one with more work comes.
#include "sim/protocol/ties.hpp"

namespace hashrace::sim::first_seen {

extern const TieRule rule{"first_seen"};

}  // namespace hashrace::sim::first_seen
