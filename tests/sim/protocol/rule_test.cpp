// What the engine offers to rules, shown with rules that only these tests have.
#include <set>

#include "tests/support/experiments.hpp"

namespace hashrace::sim {

TEST_CASE("a difficulty rule reads its own branch's ancestors, also below the pruned tree") {
  Race race = Prepared(
                  "chain: {orphaning: longest_chain}\nminers: [{count: 4, delay: 500}]\n"
                  "simulation: {blocks: 3000}")
                  .race();
  const Height period = GENERATE(1, 2, 7);
  constexpr std::size_t window = 45;
  // The times, by that of the newest. The shortcut may ask about a block that it then hands back.
  std::map<double, std::set<std::vector<double>>> shown;
  race.retarget = {period, window, [&](std::span<const Ancestor> ancestors, std::uint32_t bits) {
                     std::vector<double> times(ancestors.size());
                     std::ranges::transform(ancestors, times.begin(), &Ancestor::timestamp);
                     shown[times.back()].insert(times);
                     return bits;
                   }};
  std::vector<Block> blocks(1);
  play(race, 0, {.trace = [&](const Block& block, bool) { blocks.push_back(block); }});
  for (const Block& block : std::span(blocks).subspan(1)) {
    std::vector<double> expected;
    for (const Block* link = &block; (block.height + 1) % period == 0 && expected.size() < window;
         link = &blocks[link->parent]) {
      const Height place = link->height % period;
      if (place == 0 || place == period - 1) expected.insert(expected.begin(), link->time);
      if (link->id == 0) break;
    }
    REQUIRE(shown[block.time].size() == (expected.empty() ? 0 : 1));
    if (!expected.empty()) REQUIRE(*shown[block.time].begin() == expected);
  }
}

TEST_CASE("a strategy can keep state, and knows where the branches parted") {
  Race race = Prepared(
                  "miners: [{strategy: selfish, gamma: 0.5}, {count: 2}]\n"
                  "simulation: {blocks: 20000}")
                  .race();
  const Tally selfish = play(race, 0);
  // Eyal and Sirer's strategy again, from the branches' lengths and its own memory of a match.
  Height longest = 0;
  race.deviants[0].player = [&longest, matched = false](const Standing& standing) mutable {
    const auto [own, rival] = standing.branches();
    REQUIRE(standing.lead == static_cast<double>(own) - static_cast<double>(rival));
    longest = std::max(longest, rival);
    Move move = own < rival ? Move::adopt : own == rival + 1 ? Move::overtake : Move::match;
    if (standing.found) move = matched && own == rival + 1 ? Move::overtake : Move::wait;
    matched = move == Move::match || (matched && move == Move::wait);
    return move;
  };
  CHECK(play(race, 0) == selfish);
  CHECK(longest > 3);
}

TEST_CASE("a selfish miner's lead is a lead in work") {
  const Block rival{.next_bits = 0x1b400000, .work = core::work_of(0x1b400000).times(10)};
  const auto lead = [&](std::uint32_t bits, std::uint32_t blocks) {
    const core::ChainWork each = core::work_of(bits);
    return lead_over({.work = each.times(blocks)}, {.work = each.times(blocks - 1)}, rival);
  };
  CHECK(lead(0x1b400000, 12) == 2);
  CHECK(lead(0x1c008000, 19) == Approx(-0.5));  // more blocks, each of half the work
  CHECK(lead(0x1c008000, 22) == Approx(1));
  CHECK(lead(0x1b200000, 6) == Approx(1));  // fewer, each of twice the work
}

}  // namespace hashrace::sim
