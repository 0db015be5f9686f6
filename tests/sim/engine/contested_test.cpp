#include <fmt/format.h>

#include "sim/engine/contested_race.hpp"
#include "tests/support/experiments.hpp"

namespace hashrace::sim {
namespace {

using BlockLine = std::tuple<BlockId, BlockId, Height, double, MinerId, bool>;
using Path = Tally (*)(const Race&, std::uint64_t, const PlayOptions&);

std::pair<Tally, std::vector<BlockLine>> traced_by(Path path, const Race& race) {
  std::vector<BlockLine> blocks;
  const BlockSink trace = [&](const TracedBlock& block, bool won) {
    blocks.emplace_back(block.id, block.parent, block.height, block.time, block.miner, won);
  };
  Tally tally = path(race, 0, {.shortcut = false, .trace = trace});
  return {std::move(tally), std::move(blocks)};
}

void require_as_defined(const Race& race) {
  REQUIRE((traced_by(ContestedRace::play, race) == traced_by(play, race)));
  REQUIRE(ContestedRace::play(race, 1, {}) == play(race, 1, {.shortcut = false}));
}

/// Round delays make for deliveries at the same instant.
std::string random_contest(core::Random& random, std::uint32_t deviants) {
  const auto one_of = [&](const std::vector<std::string>& choices) {
    return choices[random.below(choices.size())];
  };
  const std::vector<std::string> delays{"0", "0", "0.002", "0.1", "0.5", "1", "8"};
  const std::string usual_delay = random.below(2) == 0 ? one_of(delays) : "";
  std::string miners;
  for (std::uint32_t left = deviants + 1 + random.below(5); left > 0; --left) {
    std::string more;
    if (left <= deviants) {
      more = ", strategy: " + one_of({"selfish", "selfish", "optimal, truncation: 8",
                                      "stubborn, lead: true", "stubborn, trail: 3"});
      if (deviants == 1) more += one_of({"", ", gamma: 0", ", gamma: 0.4", ", gamma: 1"});
    }
    const std::uint32_t power = 1 + random.below(9);
    miners += fmt::format("{{hash_power: {}, delay: {}{}}}, ", power,
                          usual_delay.empty() ? one_of(delays) : usual_delay, more);
  }
  const std::string run =
      one_of({"blocks: 1, warmup: 0", "blocks: 700, warmup: 1", "blocks: 1500, warmup: 600",
              "blocks: 2000, warmup: 0", "blocks: 513, warmup: 512", "blocks: 17000, warmup: 0"});
  return fmt::format(
      "seed: {}\nminers: [{}]\nchain: {{orphaning: longest_chain, block_interval: 1}}\n"
      "simulation: {{{}, replications: 2}}",
      random.below(1000), miners, run);
}

/// Makes any move at all, and its later moves depend on all that it has been told.
Player erratic_player(std::uint64_t state) {
  return [state](const Standing& standing) mutable {
    const auto [own, rival] = standing.branches();
    for (const std::uint64_t fact :
         {std::uint64_t{standing.found}, std::uint64_t{standing.tied}, own, rival, standing.own,
          standing.rival, std::uint64_t{standing.withheld},
          std::bit_cast<std::uint64_t>(standing.lead)})
      state = core::split_mix(state ^ fact);
    return state % 10 < 7 ? static_cast<Move>(state % 10) : Move::wait;
  };
}

class Digest : public Observer {
 public:
  void warm_up(std::span<const SettledBlock> blocks) override { count(blocks); }
  void count(std::span<const SettledBlock> blocks) override {
    add(blocks.size());
    for (const SettledBlock& each : blocks) {
      add(std::bit_cast<std::uint64_t>(each.time) + each.next_bits);
      add(std::uint64_t{each.miner} * 2 + (each.won ? 1 : 0));
    }
  }
  void close_batch() override { add(0); }
  std::string finish() override { return std::to_string(state_); }

 private:
  void add(std::uint64_t fact) { state_ = core::split_mix(state_ ^ fact); }

  std::uint64_t state_ = 0;
};

}  // namespace

TEST_CASE("a contested race gives the tallies and traces of the event loop") {
  core::Random random(2, core::Purpose::links);
  for (std::uint32_t round = 0; round < 240; ++round) {
    const std::string scenario = random_contest(random, std::array{0U, 1U, 1U, 3U}[round % 4]);
    CAPTURE(round, scenario);
    const Study study = load_study(source_from_text(scenario));
    Plans plans(study, catalogue().planners);
    Race race = plans.at(0).race;
    race.patience = random.below(4) == 0 ? random.below(20) + 1 : 2000;
    race.forks_by_batch = random.below(2) == 0;
    if (random.below(2) == 0) race.profiles = 0;
    if (random.below(3) == 0)
      race.observations.push_back(
          {"digest", [](const Race&) { return std::make_unique<Digest>(); }});
    require_as_defined(race);
    if (race.deviants.empty()) continue;
    for (Deviant& deviant : race.deviants) {
      deviant.player = erratic_player(random());
      if (random.below(3) == 0) deviant.gamma = 0.5;
    }
    require_as_defined(race);
  }
}

TEST_CASE("a contested race pays for the uncles that the event loop does") {
  core::Random random(4, core::Purpose::links);
  std::uint64_t uncles = 0;
  for (int round = 0; round < 120; ++round) {
    const std::string scenario = random_contest(random, 0);
    CAPTURE(round, scenario);
    Prepared prepared(scenario);
    Race race = prepared.race();
    race.profiles = 0;
    race.batches = std::min<std::uint64_t>(race.blocks, 1 + random.below(7));
    race.patience = random.below(4) == 0 ? random.below(20) + 1 : 2000;
    race.uncles = {.max_count = 1 + random.below(3),
                   .max_depth = std::array<Height, 4>{1, 2, 6, UncleRules::deepest}[round % 4],
                   .pay_step = 0.005};
    const Tally defined = play(race, 1, {.shortcut = false});
    REQUIRE(ContestedRace::play(race, 1, {}) == defined);
    for (const auto& batch : defined.uncles) {
      for (const UncleCount& count : batch) uncles += count.uncles;
    }
  }
  CHECK(uncles > 10'000);
}

TEST_CASE("a fork that never ends is settled by force in a contested race too") {
  const std::string miners =
      GENERATE("[{hash_power: 6, strategy: selfish}, {hash_power: 4}]", "[{count: 2, delay: 1e4}]");
  Prepared prepared("miners: " + miners + R"(
chain: {orphaning: longest_chain, block_interval: 1}
simulation: {blocks: 35000, warmup: 0})");
  REQUIRE(ContestedRace::suits(prepared.race(), 0, {}));
  require_as_defined(prepared.race());
}

TEST_CASE("only a plain race with many contested blocks is played as a contested one") {
  const auto suits = [](const std::string& miners, const std::string& chain) {
    Prepared prepared(fmt::format("miners: {}\nchain: {{{}}}", miners, chain));
    return ContestedRace::suits(prepared.race(), 1, {});
  };
  const std::string longest = "orphaning: longest_chain";
  CHECK(suits("[{count: 3, delay: 60}]", longest));
  CHECK(suits("[{strategy: selfish}, {count: 3}]", longest));
  CHECK_FALSE(suits("[{count: 3, delay: 1}]", longest));
  CHECK_FALSE(suits("[{delay: 1e5}, {delay: 1}]", longest));
  CHECK_FALSE(suits("[{count: 3, delay: 60}]", "orphaning: window"));
  CHECK(suits("[{count: 3, delay: 60}]", longest + ", uncles: {}"));
  CHECK_FALSE(suits("[{strategy: selfish}, {count: 3}]", longest + ", uncles: {}"));
  CHECK_FALSE(suits("[{count: 3, delay: 60}]", longest + ", retarget: {every: 5}"));
}

TEST_CASE("a contested race reports each counted block once, and can be cancelled") {
  Prepared prepared(R"(
miners: [{strategy: selfish}, {count: 3, delay: 60}]
simulation: {blocks: 40000, warmup: 0})");
  Progress progress;
  ContestedRace::play(prepared.race(), 0, {.progress = &progress});
  CHECK(progress.blocks == 40000);
  progress.cancelled = true;
  CHECK_THROWS_AS(ContestedRace::play(prepared.race(), 0, {.progress = &progress}), Cancelled);
  CHECK(progress.blocks < 80000);
}

}  // namespace hashrace::sim
