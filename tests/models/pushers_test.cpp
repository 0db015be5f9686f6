#include "models/network/pushers.hpp"

#include <algorithm>
#include <cmath>

#include "core/random.hpp"
#include "models/network/generators.hpp"
#include "models/network/paths.hpp"
#include "tests/support/catch.hpp"

namespace hashrace::models {
namespace {

using SquareTable = std::vector<std::vector<double>>;  ///< by sender, then by receiver

SquareTable least_latencies(std::size_t nodes, std::span<const Link> links) {
  SquareTable least(nodes, std::vector(nodes, unlimited));
  for (const Link& link : links) {
    if (link.from == link.to) continue;
    least[link.from][link.to] = std::min(least[link.from][link.to], link.latency);
    if (!link.one_way)
      least[link.to][link.from] = std::min(least[link.to][link.from], link.latency);
  }
  return least;
}

/// A peer pushes if fewer than `pushers` are nearer. The rest is Floyd and Warshall's algorithm.
SquareTable times_with_pushers(const SquareTable& latency, std::size_t pushers, double miss) {
  SquareTable times = latency;
  const std::size_t nodes = times.size();
  for (std::size_t from = 0; from < nodes; ++from) {
    for (std::size_t to = 0; to < nodes; ++to) {
      const auto nearer = std::ranges::count_if(
          latency, [&](const auto& row) { return row[to] < latency[from][to]; });
      times[from][to] *= (static_cast<std::size_t>(nearer) < pushers ? 1 : 3) + 2 * miss;
    }
    times[from][from] = 0;
  }
  for (std::size_t via = 0; via < nodes; ++via) {
    for (auto& row : times) {
      for (std::size_t to = 0; to < nodes; ++to)
        row[to] = std::min(row[to], row[via] + times[via][to]);
    }
  }
  return times;
}

}  // namespace

TEST_CASE("paths with pushers are those of brute force, with one-way, parallel and looped links") {
  core::Random random(1, core::Purpose::links);
  for (std::size_t trial = 0; trial < 100; ++trial) {
    const std::size_t nodes = 2 + random.below(7);
    const std::size_t pushers = trial % 5;
    const double miss = trial % 2 == 0 ? 0 : 0.3;
    std::vector<Link> links(4 * nodes);
    for (Link& link : links) {
      link = {.from = random.below(nodes),
              .to = random.below(nodes),
              .latency = 1 + random.fraction(),
              .one_way = random.below(3) == 0};
    }
    const SquareTable expected = times_with_pushers(least_latencies(nodes, links), pushers, miss);
    CHECK(choose_pushers(nodes, links, pushers, 1).drawing == 0);
    const Graph graph(nodes, links, {.miss = miss});
    Paths paths(graph);
    for (NodeId from = 0; from < nodes; ++from) {
      const auto times = paths.times_from(from, {});
      CAPTURE(trial, from);
      CHECK(std::ranges::equal(times, expected[from], [](double found, double right) {
        return found == right || std::abs(found - right) < 1e-12;
      }));
    }
  }
}

TEST_CASE("ties among pushers favour no node, and one more pusher displaces none") {
  constexpr std::size_t nodes = 6;
  constexpr std::uint64_t seeds = 400;
  std::vector<double> pushed_by(nodes);
  for (std::uint64_t seed = 0; seed < seeds; ++seed) {
    std::vector<Link> two = complete_links(nodes, true);
    std::vector<Link> three = two;
    REQUIRE(choose_pushers(nodes, two, 2, seed).drawing == nodes);
    choose_pushers(nodes, three, 3, seed);
    REQUIRE(std::ranges::count(two, false, &Link::announced) == 2 * nodes);
    REQUIRE(
        std::ranges::equal(two, three, std::greater_equal(), &Link::announced, &Link::announced));
    for (const Link& link : two) pushed_by[link.from] += link.announced ? 0 : 1;
  }
  // Each of five others picks a node with chance 2/5.
  for (const double count : pushed_by)
    CHECK(count / seeds == Approx(2).margin(4 * std::sqrt(5 * 0.4 * 0.6 / seeds)));
}

TEST_CASE("an announced hop pays its extra round trip at the latency that is drawn") {
  const std::vector<Link> pushed{{.from = 0, .to = 1, .latency = 2, .jitter = {1, 3}}};
  std::vector<Link> mixed = pushed;
  mixed[0].announced_back = true;
  const Graph graph(2, mixed, {.miss = 0.4});
  for (const std::size_t arc : {0U, 1U}) {
    const Graph alike(2, pushed, {.round_trips = arc == 0 ? 0.5 : 1.5, .miss = 0.4});
    for (std::uint64_t key = 0; key < 20; ++key) {
      CHECK(graph.drawn_time(graph.arcs()[arc], {}, key) ==
            alike.drawn_time(alike.arcs()[arc], {}, key));
    }
    CHECK(graph.slowest().arcs()[arc].latency == Approx(arc == 0 ? 3 * 3 : 3 * 5));
  }
}

}  // namespace hashrace::models
