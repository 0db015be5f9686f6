// The winners of a trace against work summed here in big integers, from Bitcoin's rule on each
// block's own ancestors.
#include <fmt/format.h>

#include <boost/multiprecision/cpp_int.hpp>

#include "tests/support/experiments.hpp"

namespace hashrace::sim {
namespace {

using Big = boost::multiprecision::uint512_t;

Big exact_work(std::uint32_t bits) {
  const Big target = Big(bits & 0xffffffU) << (8 * ((bits >> 24U) - 3));
  return (Big(1) << 256U) / (target + 1);
}

Big to_big(const core::ChainWork& work) { return (Big(work.high) << 64U) + work.low; }

struct Reckoned {
  Block block;
  bool won = true;
  Big work;
};

/// By id, from the genesis. Checks each block's work and its children's target on the way.
std::vector<Reckoned> reckon(const Race& race, std::uint32_t first_bits) {
  const Height every = race.retarget->period;
  std::vector<Reckoned> all{{.block = {.next_bits = first_bits}}};
  const auto add = [&](const Block& block, bool won) {
    const Reckoned& parent = all[block.parent];
    std::uint32_t bits = parent.block.next_bits;
    const Big work = parent.work + exact_work(bits);
    if ((block.height + 1) % every == 0) {
      const Block* first = &parent.block;
      while (first->height % every != 0) first = &all[first->parent].block;
      bits = core::retarget_seconds(bits, block.timestamp - first->timestamp,
                                    static_cast<double>(every) * race.block_interval);
    }
    REQUIRE(block.next_bits == bits);
    REQUIRE(to_big(block.work) == work);
    all.push_back({block, won, work});
  };
  play(race, 0, {.trace = add});
  return all;
}

}  // namespace

TEST_CASE("a block's work is exact, and so are sums of it") {
  CHECK(core::work_of(0x1d00ffff).low == 0x100010001);  // Bitcoin's genesis block
  core::Random random(1, core::Purpose::ties);
  for (int i = 0; i < 2000; ++i) {
    const std::uint32_t mantissa =
        i % 4 == 0 ? 0x8000U << random.below(8) : 0x8000 + random.below(0x7f8000);
    const std::uint32_t bits = (0x18 + random.below(9)) << 24U | mantissa;
    const core::ChainWork work = core::work_of(bits);
    REQUIRE(to_big(work) == exact_work(bits));
    const std::uint32_t count = random.below(std::size_t{1} << 31U);
    const core::ChainWork total = work.times(count);
    REQUIRE(to_big(total + work) == exact_work(bits) * (count + 1));
    REQUIRE(total.beyond(total + work) == Approx(-exact_work(bits).convert_to<double>()));
  }
  CHECK(core::work_of(core::easiest_bits).low == 1);
}

TEST_CASE("no chain with less work wins, whoever mines and however blocks travel") {
  const std::string miners = GENERATE(
      "[{hash_power: 3, delay: 900}, {hash_power: 7, delay: 900}]",
      "[{hash_power: 4, strategy: selfish}, {hash_power: 3, count: 2}]",
      "[{hash_power: 4, strategy: selfish, gamma: 0.5}, {hash_power: 3, count: 2, delay: 20}]");
  const std::string network = GENERATE("{}", "{topology: {kind: ring, nodes: 6, latency: 3}}");
  const std::string work = GENERATE("sampled", "sha256");
  CAPTURE(miners, network, work);
  Prepared prepared(
      fmt::format("chain: {{block_interval: 60, retarget: {{every: 4}}}}\nminers: {}\nnetwork: {}\n"
                  "simulation: {{blocks: 3000, warmup: 0, difficulty: 64, work: {}}}",
                  miners, network, work));
  const auto all = reckon(prepared.race(),
                          work == "sampled" ? first_sampled_bits : core::bits_for_difficulty(64));

  // The final chain outweighs every branch that it had left behind by the last block.
  const auto heaviest = std::ranges::max_element(all, {}, &Reckoned::work);
  std::vector<bool> on_chain(all.size());
  for (BlockId id = heaviest->block.id; id != 0; id = all[id].block.parent) on_chain[id] = true;
  for (BlockId id = 1; id < all.size() * 3 / 4; ++id) REQUIRE(all[id].won == on_chain[id]);

  // No miner ever goes back to less work than it had. Some go to a lower block, which the rule of
  // height never would.
  std::map<MinerId, const Reckoned*> latest;
  int descents = 0;
  for (const Reckoned& each : std::span(all).subspan(1)) {
    const Reckoned* before = std::exchange(latest[each.block.miner], &each);
    const Reckoned& parent = all[each.block.parent];
    if (before == nullptr || before == &parent) continue;
    REQUIRE(parent.work >= before->work);
    descents += parent.block.height < before->block.height ? 1 : 0;
  }
  CHECK(descents > 0);
}

TEST_CASE("a miner that hears late cannot win on an easier chain of its own") {
  const auto result = run_point(
      "chain: {block_interval: 30, retarget: {every: 10}}\n"
      "miners: [{hash_power: 1, delay: 1h}, {hash_power: 3, delay: 1h}]\n"
      "simulation: {blocks: 2e4, warmup: 0}");
  CHECK(result.miners[0].won == 0);
  CHECK(result.miners[1].won == result.miners[1].found);
}

}  // namespace hashrace::sim
