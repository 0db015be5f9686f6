#include "models/network/hop_clock.hpp"

#include <cmath>
#include <utility>

#include "models/network/generators.hpp"
#include "tests/support/catch.hpp"

namespace hashrace::models {
namespace {

constexpr std::uint32_t samples = 64'000;

/// Pearson's statistic for pairs of draws on a grid of 16 by 16, in standard errors from its mean.
double departure_from_independence(const auto& pair_of) {
  std::array<double, 256> counts{};
  for (std::uint32_t i = 0; i < samples; ++i) {
    const auto [first, second] = pair_of(i);
    ++counts[(first >> 60U) * 16 + (second >> 60U)];
  }
  constexpr double expected = samples / 256.0;
  double sum = 0;
  for (const double count : counts) sum += (count - expected) * (count - expected) / expected;
  return std::abs(sum - 255) / std::sqrt(2 * 255);
}

}  // namespace

TEST_CASE("the draws of hops are uniform, and independent across arcs, nodes and keys") {
  const std::uint32_t gap = GENERATE(0U, 1U, 2U, 16U, 1024U);
  CAPTURE(gap);
  const HopDraws one(7);
  const auto check = [](const auto& pair_of) { CHECK(departure_from_independence(pair_of) < 4.5); };
  check([&](std::uint32_t i) { return std::pair(one.for_arc(i), HopDraws(8).for_arc(i + gap)); });
  check([&](std::uint32_t i) { return std::pair(one.for_arc(i + gap), HopDraws(8).for_arc(i)); });
  check([&](std::uint32_t i) { return std::pair(one.for_arc(i), one.for_node(i + gap)); });
  if (gap == 0) return;
  check([&](std::uint32_t i) { return std::pair(one.for_arc(i), one.for_arc(i + gap)); });
  check([&](std::uint32_t i) { return std::pair(one.for_node(i), one.for_node(i + gap)); });
  check([&](std::uint32_t i) {
    return std::pair(HopDraws(i).for_arc(3), HopDraws(i + gap).for_arc(3));
  });
  check(
      [&](std::uint32_t i) { return std::pair(HopDraws(i).for_arc(0), HopDraws(i).for_arc(gap)); });
}

TEST_CASE("a unit exponential draw is the logarithm of its fraction, and no less than it") {
  core::Random random(1, core::Purpose::hops);
  for (unsigned shift = 0; shift < 64; ++shift) {
    for (int i = 0; i < 100; ++i) {
      const std::uint64_t small = random() >> shift;
      for (const std::uint64_t draw : {small, ~small}) {
        const double fraction = core::fraction_of(draw);
        REQUIRE(std::abs(unit_exponential(fraction) + std::log1p(-fraction)) < 1e-11);
        REQUIRE(unit_exponential(fraction) >= fraction);
        REQUIRE(last_draw_below(fraction) >= draw);
      }
    }
  }
}

TEST_CASE("the quickest of a node's exponential hops has the law of independent ones") {
  std::vector<Link> links = complete_links(17);
  for (Link& link : links)
    link = {.from = link.from, .to = link.to, .latency = 16, .jitter = {0, unlimited}};
  const Graph graph(17, links);
  constexpr int blocks = 20'000;
  double sum = 0;
  double products = 0;
  double last = 0;
  for (std::uint64_t key = 0; key < blocks; ++key) {
    const HopClock clock(graph, {}, key, 0x1p-34);
    double quickest = unlimited;
    for (const Arc& arc : graph.arcs_from(0)) quickest = std::min(quickest, clock(arc));
    sum += quickest - 1;
    products += (quickest - 1) * std::exchange(last, quickest - 1);
  }
  // It is a unit exponential, so both terms have a mean of 0 and a variance of 1.
  CHECK(std::abs(sum) < 4 * std::sqrt(blocks));
  CHECK(std::abs(products) < 4 * std::sqrt(blocks));
}

TEST_CASE("a clock rounds a hop's time to the nearest tick") {
  const double miss = GENERATE(0.0, 0.3, 1.0);
  const Jitter jitter = GENERATE(Jitter{}, Jitter{0.05, 0.15}, Jitter{0.02, unlimited});
  const double bandwidth = GENERATE(3e6, unlimited);
  const std::vector<Link> links{
      {.from = 0, .to = 1, .latency = 0.1, .bandwidth = bandwidth, .jitter = jitter}};
  const Graph graph(2, links, {.miss = miss});
  const Arc& arc = graph.arcs()[0];
  const Payload block{10'000, 0.01, 2000};
  constexpr double tick = 0x1p-12;
  for (std::uint64_t key = 0; key < 20; ++key) {
    const double time = graph.is_random() ? graph.drawn_time(arc, block, key) : arc.time(block);
    CHECK(HopClock(graph, block, key, tick)(arc) == std::round(time / tick) * tick);
    CHECK(HopClock(graph, graph.cost_of(block), key, tick)(arc) == std::round(time / tick) * tick);
  }
}

}  // namespace hashrace::models
