#include "sim/estimate/inquiry.hpp"

namespace hashrace::sim {

std::vector<Tally> play_replications(const Plan& plan, std::uint64_t first, std::uint64_t count,
                                     const PlayOptions& options) {
  PlayOptions untraced = options;
  untraced.trace = nullptr;
  std::vector<Tally> all(count);
  const auto play_on = [&](const Plan& drawn, std::uint64_t from, std::span<Tally> tallies) {
    for (std::uint64_t i = 0; i < tallies.size(); ++i) {
      tallies[i] = play(drawn.race, from + i, from + i == 0 ? options : untraced);
      tallies[i].exposures = drawn.exposures;
    }
    for (const auto& inquiry : plan.inquiries) inquiry->play(drawn, from, tallies, untraced);
  };
  if (plan.race.draws == 1) play_on(plan, first, all);
  for (std::uint64_t i = 0; plan.race.draws > 1 && i < count; ++i)
    play_on(on_draw(plan, (first + i) % plan.race.draws), first + i, {&all[i], 1});
  return all;
}

std::uint64_t blocks_played(const Plan& plan) {
  std::uint64_t blocks = plan.race.last_counted();
  for (const auto& inquiry : plan.inquiries) blocks += inquiry->extra_blocks(plan);
  return blocks;
}

}  // namespace hashrace::sim
