#include "core/target.hpp"
#include "tests/support/counts.hpp"
#include "tests/support/experiments.hpp"

namespace hashrace::sim {
namespace {

std::vector<TracedBlock> mined_blocks(const Race& race, std::optional<core::Backend> backend = {}) {
  std::vector<TracedBlock> blocks;
  play(race, 0, {.backend = backend, .trace = [&](const TracedBlock& block, bool) {
                   blocks.push_back(block);
                 }});
  return blocks;
}

}  // namespace

TEST_CASE("all back ends find the same blocks") {
  const std::string rule = GENERATE("window", "longest_chain");
  Prepared prepared("miners: [{count: 3, delay: 100}]\nchain: {orphaning: " + rule +
                    "}\nsimulation: {work: sha256, difficulty: 500, blocks: 150, warmup: 0}");
  const auto reference = mined_blocks(prepared.race(), core::Backend::openssl);
  for (const core::Backend backend : core::available_backends()) {
    const auto blocks = mined_blocks(prepared.race(), backend);
    REQUIRE(blocks.size() == 150);
    for (std::size_t i = 0; i < blocks.size(); ++i) {
      REQUIRE(blocks[i].proof->hash == reference[i].proof->hash);
      REQUIRE(blocks[i].time == reference[i].time);
    }
  }
}

TEST_CASE("back ends agree where a delay is a whole number of hashes") {
  // Solutions then fall on the very time of a delivery, and rounding alone orders the two.
  Prepared prepared(
      "chain: {block_interval: 1ms, orphaning: window}\nminers: [{delay: 3ms}]\n"
      "simulation: {work: sha256, difficulty: 30, blocks: 20000}");
  const Tally reference = play(prepared.race(), 0, {.backend = core::Backend::openssl});
  for (const core::Backend backend : core::available_backends()) {
    CHECK(play(prepared.race(), 0, {.backend = backend}) == reference);
  }
}

TEST_CASE("a block has its header's first solution, at the time that its finder's clock gives") {
  Prepared prepared(
      "miners: [{hash_power: 3, delay: 50}, {delay: 200}]\nchain: {orphaning: longest_chain}\n"
      "simulation: {work: sha256, difficulty: 128, blocks: 300}");
  std::map<MinerId, double> phases;
  for (const TracedBlock& block : mined_blocks(prepared.race())) {
    core::Header header = block.proof->header;
    const double rate = (block.miner == 0 ? 0.75 : 0.25) * 128 / 600;
    const double ticks = (block.time - block.proof->work_started) * rate;
    CHECK((ticks > header.nonce - 1e-6 && ticks < header.nonce + 1 + 1e-6));
    // The clock never restarts, so all of a miner's blocks fall on one grid.
    const double phase = phases.try_emplace(block.miner, block.time * rate).first->second;
    CHECK(std::remainder(block.time * rate - phase, 1) == Approx(0).margin(1e-6));
    REQUIRE(core::meets_target(core::hash_of(header), header.bits));
    while (header.nonce-- > 0)
      REQUIRE_FALSE(core::meets_target(core::hash_of(header), header.bits));
  }
}

TEST_CASE("hashes are counted in simulated time, also when nonces run out") {
  Race race =
      Prepared("miners: [{count: 4}]\nsimulation: {work: sha256, difficulty: 256, blocks: 2000}")
          .race();
  race.real_work->nonces_per_header = GENERATE(core::nonce_count, std::uint64_t{24});
  const Tally tally = play(race, 0);
  const auto hashes = static_cast<double>(tally.hashes);
  CHECK(hashes == Approx(tally.batches[0].seconds * 256 / 600).margin(4).epsilon(0));
  CHECK(plausible_count(2000, hashes, 1.0 / 256));
  for (const TracedBlock& block : mined_blocks(race)) {
    REQUIRE(block.proof->header.nonce < race.real_work->nonces_per_header);
  }
}

TEST_CASE("miners with less than a hash per block are not cheated") {
  const auto result = run_point(
      "miners: [{hash_power: 100}, {count: 100}]\n"
      "simulation: {work: sha256, difficulty: 64, blocks: 600}");
  check_estimate(result.of("win_rate", 0).simulated, 0.5, 0.025);
}

TEST_CASE("real and sampled work agree in distribution") {
  const std::string setting = GENERATE(
      "miners: [{delay: 60, hash_power: 2}, {delay: 300}]\nchain: {orphaning: window}",
      "miners: [{delay: 60, hash_power: 2}, {delay: 300}]\nchain: {orphaning: longest_chain}",
      "miners: [{strategy: selfish, gamma: 0.5}, {count: 2}]\nchain: {retarget: {every: 100}}");
  CAPTURE(setting);
  const auto sampled =
      run_point(setting + "\nsimulation: {blocks: 600, warmup: 0, replications: 800}");
  const auto real = run_point(
      setting +
      "\nsimulation: {work: sha256, difficulty: 512, blocks: 600, warmup: 0, replications: 32}");
  const auto compare = [](const Measured& ours, const Measured& theirs, double within) {
    check_estimate(ours, theirs->mean, within, (theirs->high - theirs->low) / 4);
  };
  compare(real.of("stale_rate").simulated, sampled.of("stale_rate").simulated, 0.02);
  compare(real.of("block_interval").simulated, sampled.of("block_interval").simulated, 35);
  compare(real.of("share", 0).simulated, sampled.of("share", 0).simulated, 0.035);
}

TEST_CASE("the gaps between real solutions are exponential") {
  Prepared prepared(
      "miners: [{count: 3, delay: 60}]\nchain: {orphaning: window}\n"
      "simulation: {work: sha256, difficulty: 1024, blocks: 4000}");
  std::vector<double> gaps;
  double previous = 0;
  for (const TracedBlock& block : mined_blocks(prepared.race()))
    gaps.push_back(block.time - std::exchange(previous, block.time));
  std::ranges::sort(gaps);
  double distance = 0;  // Kolmogorov's
  for (std::size_t i = 0; i < gaps.size(); ++i) {
    distance = std::max(
        distance, std::abs(1 - std::exp(-gaps[i] / 600) - (static_cast<double>(i) + 0.5) / 4000));
  }
  CHECK(distance * std::sqrt(4000) < 1.95);  // passed by all but one sample in a thousand
}

TEST_CASE("a run that is long enough to see discrete hashing says so") {
  const std::string miners =
      "preset: paper\nminers: [{count: 2, delay: 60}]\nsimulation: {work: sha256, blocks: 200, ";
  CHECK_THAT(run_point(miners + "difficulty: 8}").notes.at(0), has("discrete hashing"));
  CHECK(run_point(miners + "difficulty: 1024}").notes.empty());
}

}  // namespace hashrace::sim
