// The miners' equilibrium at given prices: local steps, and jumps where a check finds better.
#pragma once

#include "sim/analysis/game/check.hpp"
#include "sim/analysis/game/step.hpp"

namespace hashrace::sim::game {

/// Goes that part of the way to the target.
void advance(const Rules& rules, Profile& profile, const Profile& target, double part);

/// Steps, with ever more blocks up to `most_blocks`, until the profile stays put as far as can be
/// told.
Profile refine(Arena& arena, Profile profile, std::uint64_t most_blocks, double width = 1);

/// With few blocks. If the result fails, it is the best that was met.
Check roughly_settle(Arena& arena, Profile profile);

/// From a rough result, with all the blocks that it takes.
Check settle(Arena& arena, Check rough, std::size_t points);

}  // namespace hashrace::sim::game
