// What the theory of real forks needs to know of a race, beside its delays and hash shares.
#pragma once

#include "models/forks/lag.hpp"

namespace hashrace::models {

/// Under `even`, each of the tied tips that a node has seen is as likely to be extended. Whether
/// nodes choose alone or all alike makes no difference to the first two terms.
enum class Ties : std::uint8_t { first_seen, even };

struct ForkRules {
  Ties ties = Ties::first_seen;
  Lags lags;
};

}  // namespace hashrace::models
