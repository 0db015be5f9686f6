#include "models/network/route_search.hpp"

#include "core/random.hpp"
#include "models/network/generators.hpp"
#include "tests/support/catch.hpp"

namespace hashrace::models {
namespace {

/// Bellman and Ford's passes, on the clock of a flood.
std::vector<double> arrivals_by_brute_force(const Graph& graph, const Sender& sender, double sent,
                                            NodeId barrier, std::uint64_t key) {
  std::vector<double> times(graph.node_count(), unlimited);
  times[sender.node] = sent;
  for (std::size_t pass = 0; pass < graph.node_count(); ++pass) {
    for (NodeId node = 0; node < graph.node_count(); ++node) {
      if (node == barrier && node != sender.node) continue;
      for (const Arc& arc : graph.arcs_from(node)) {
        const double hop =
            graph.is_random() ? graph.drawn_time(arc, sender.block, key) : arc.time(sender.block);
        times[arc.to] = std::min(times[arc.to], times[node] + hop);
      }
    }
  }
  return times;
}

}  // namespace

TEST_CASE("a search gives the flood's times, and its arrivals to the last bit") {
  const int hops = GENERATE(0, 1, 2);  // fixed, with misses, and exponential
  core::Random random(3, core::Purpose::links);
  std::vector<Link> links = random_links(30, 2, random, false);
  for (Link& link : links) {
    link.latency = 0.1 * random.below(4);  // so that many paths tie, and round apart
    link.bandwidth = random.below(2) == 0 ? 1e6 : unlimited;
    if (hops == 2) link.jitter = Latency::exponential(link.latency).jitter;
  }
  const Graph graph(30, links, {.miss = hops == 1 ? 0.3 : 0});
  const std::vector<Sender> senders{{0, {12'500, 0, 500}}, {7, {0, 0, 0}}, {20, {25'000, 0.1, 0}}};
  const Routes routes(graph, senders, {1});
  RouteSearch search(routes, 1e-8);
  for (std::uint64_t key = 0; key < 12; ++key) {
    const std::size_t sender = key % senders.size();
    const Trip trip = search.trip_of(sender, key);
    const double sent = 1000 * random.fraction();
    const auto expected = arrivals_by_brute_force(graph, senders[sender], sent, 7, key);
    CHECK(search.longest_time(trip) <= std::ranges::max(expected) - sent + 1e-9);
    for (NodeId node = 0; node < graph.node_count(); ++node) {
      CAPTURE(hops, key, node);
      REQUIRE(search.arrival(trip, node, sent) == expected[node]);
      const double time = expected[node] - sent;
      if (time == unlimited) continue;
      REQUIRE(search.time(trip, node) == Approx(time).margin(1e-9));
      REQUIRE(search.arrives(trip, node, time + 1e-9));
      REQUIRE_FALSE(search.arrives(trip, node, time - 1e-9));
    }
  }
}

}  // namespace hashrace::models
