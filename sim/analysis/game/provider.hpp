// The provider's move: prices, set against what the miners buy in the race.
#pragma once

#include "sim/analysis/game/miners.hpp"
#include "sim/analysis/game/theories.hpp"

namespace hashrace::sim::game {

/// Whether it has a say in this game.
bool sets_prices(const Rules& rules);

/// The best prices that a local search finds, with the miners' rough equilibrium at them.
Check set_prices(Arena& arena, const Theories& theories);

/// What the provider gets if it sets the prices of a theory.
struct Belief {
  double expected = 0;  ///< by that theory
  core::Estimate profit;
  core::Estimate loss;  ///< against the prices that the game found
  bool found = true;    ///< whether the miners settled at those prices
};

struct Accounts {
  core::Estimate profit;
  Belief paper;
  std::optional<Belief> forks;
};

Accounts audit(Arena& arena, const Check& answer, const Theories& theories);

}  // namespace hashrace::sim::game
