#include "models/network/route_search.hpp"

#include <utility>

#include "core/random.hpp"
#include "models/network/generators.hpp"
#include "tests/support/catch.hpp"

namespace hashrace::models {
namespace {

constexpr double tick = 0x1p-34;

enum class Hops { fixed, missed, exponential, uniform, mixed };

/// Many of its paths tie, and some of its hops take no time. A small one is complete.
Graph graph_of(Hops hops, NodeId nodes, core::Random& random) {
  const double miss = hops == Hops::missed || hops == Hops::mixed ? 0.3 : 0;
  if (nodes < 40) {
    const Latency latency = hops == Hops::exponential ? Latency::exponential(0.1)
                            : hops >= Hops::uniform   ? Latency::uniform(0.05, 0.25)
                                                      : Latency{0.1};
    std::vector<Link> alike = complete_links(nodes);
    for (Link& link : alike)
      link = {.from = link.from,
              .to = link.to,
              .latency = latency.mean,
              .bandwidth = 1e7,
              .announced = hops == Hops::mixed && random.below(2) == 0,
              .jitter = latency.jitter};
    return {nodes, alike, {.miss = miss}};
  }
  std::vector<Link> links = random.below(3) == 0 ? small_world_links(nodes, 2, 0.1, random)
                                                 : random_links(nodes, 1 + random.below(8), random);
  const bool has_bandwidth = random.below(3) != 0;
  const bool has_one_way = random.below(2) == 0;
  const std::uint32_t least_latency = random.below(2);
  for (Link& link : links) {
    link.latency = 0.1 * (least_latency + random.below(4));
    link.bandwidth = has_bandwidth && random.below(2) == 0 ? 1e6 : unlimited;
    link.one_way = has_one_way && random.below(4) == 0;
    link.announced = hops == Hops::mixed && random.below(2) == 0;
    const Hops law = hops == Hops::mixed ? static_cast<Hops>(1 + random.below(3)) : hops;
    if (law == Hops::exponential) link.jitter = Latency::exponential(link.latency).jitter;
    if (law == Hops::uniform) link.jitter = {link.latency / 2, link.latency * 3 / 2};
  }
  return {nodes, links, {.miss = miss}};
}

/// The first four take part in the tests, and some of those are barriers. Any others only make the
/// tables too large to keep.
struct Network {
  Network(Hops hops, NodeId nodes, std::size_t count, core::Random& random)
      : graph(graph_of(hops, nodes, random)),
        senders{{0, {12'500, 0, 500}}, {7, {0, 0, 0}}, {20, {25'000, 0.1, 0}}, {13, {0, 0, 0}}},
        barriers(random.below(2) == 0 ? std::vector<std::size_t>{}
                                      : std::vector<std::size_t>{1, 2}) {
    while (senders.size() < count)
      senders.push_back({random.below(nodes), {0, 1e-6 * static_cast<double>(senders.size())}});
  }

  Graph graph;
  std::vector<Sender> senders;
  std::vector<std::size_t> barriers;
};

/// A trip, with its times to all nodes by Bellman and Ford's passes.
struct Flood {
  Flood(const Network& network, const RouteSearch& search, core::Random& random)
      : times(network.graph.node_count(), unlimited) {
    const Graph& graph = network.graph;
    const std::size_t sender = random.below(4);
    const std::uint64_t key = random.below(1000);
    const bool relayed = !network.barriers.empty() && random.below(4) == 0;
    trip = relayed ? search.relayed_trip(1, sender, key) : search.trip_of(sender, key);
    origin = network.senders[relayed ? network.barriers[1] : sender].node;
    const HopClock clock(graph, network.senders[sender].block, key, tick);
    for (NodeId node = 0; node < graph.node_count(); ++node) {
      if (search.is_barrier(node) && node != origin) continue;
      for (const Arc& arc : graph.arcs_from(node)) hops.push_back({node, arc.to, clock(arc)});
    }
    times[origin] = 0;
    for (bool again = true; std::exchange(again, false);) {
      for (const auto& [from, to, time] : hops) {
        again |= times[from] + time < times[to];
        times[to] = std::min(times[to], times[from] + time);
      }
    }
  }

  /// Whether a shortest path to `end` has only allowed nodes between its ends.
  bool has_path(NodeId end, const auto& is_allowed) const {
    std::vector<bool> reached(times.size());
    reached[origin] = true;
    for (bool again = true; std::exchange(again, false);) {
      for (const auto& [from, to, time] : hops) {
        if (reached[from] && !reached[to] && times[from] + time == times[to] &&
            (to == end || is_allowed(to)))
          reached[to] = again = true;
      }
    }
    return reached[end];
  }

  /// Whether `node` lies between the ends of a shortest path to `end`, for each node.
  std::vector<bool> on_the_way(NodeId end) const {
    std::vector<bool> leads(times.size());
    leads[end] = times[end] < unlimited;
    for (bool again = true; std::exchange(again, false);) {
      for (const auto& [from, to, time] : hops) {
        if (leads[to] && !leads[from] && times[from] + time == times[to])
          leads[from] = again = true;
      }
    }
    leads[end] = leads[origin] = false;
    return leads;
  }

  struct Hop {
    NodeId from = 0;
    NodeId to = 0;
    double time = 0;
  };

  Trip trip;
  NodeId origin = 0;
  std::vector<Hop> hops;
  std::vector<double> times;
};

/// Runs `check` on networks of every kind.
void for_each_network(const auto& check) {
  const Hops hops =
      GENERATE(Hops::fixed, Hops::missed, Hops::exponential, Hops::uniform, Hops::mixed);
  for (std::uint64_t seed = 0; seed < 16; ++seed) {
    CAPTURE(hops, seed);
    core::Random random(seed, core::Purpose::links);
    const bool has_tables = seed % 8 != 0;
    const Network network(hops, has_tables ? 30 + random.below(60) : 200, has_tables ? 4 : 11'000,
                          random);
    const Routes routes(network.graph, network.senders, network.barriers, tick);
    RouteSearch search(routes);
    REQUIRE(search.knows_sites() == (has_tables && hops == Hops::fixed));
    for (int round = 0; round < 4; ++round) check(network, search, random);
  }
}

}  // namespace

TEST_CASE("a search gives the flood's times to the last bit") {
  for_each_network([](const Network& network, RouteSearch& search, core::Random& random) {
    const std::array floods{Flood(network, search, random), Flood(network, search, random)};
    for (int question = 0; question < 150; ++question) {
      const Flood& flood = floods[random.below(2)];
      const NodeId node = random.below(2) == 0 ? network.senders[random.below(4)].node
                                               : random.below(network.graph.node_count());
      const double time = flood.times[node];
      const double near = time < unlimited ? time : 1;
      const std::array limits{near, near - tick / 3, 2 * near * random.fraction(), -2.0, unlimited};
      const double limit = limits[random.below(limits.size())];
      CAPTURE(question, node, time, limit);
      if (random.below(2) == 0) {
        REQUIRE(search.arrives(flood.trip, node, limit) == (time <= limit));
      } else if (time <= limit) {
        REQUIRE(search.time(flood.trip, node, limit) == time);
      } else {
        REQUIRE(search.time(flood.trip, node, limit) > limit);
      }
    }
  });
}

TEST_CASE("rivals that cannot meet a block all leave it one shortest path") {
  for_each_network([](const Network& network, RouteSearch& search, core::Random& random) {
    const Flood flood(network, search, random);
    const std::array rivals{Flood(network, search, random), Flood(network, search, random)};
    for (int question = 0; question < 6; ++question) {
      const NodeId to = random.below(network.graph.node_count());
      if (random.below(2) == 0) REQUIRE(search.time(flood.trip, to) == flood.times[to]);
      const std::vector<bool> on_the_way = flood.on_the_way(to);
      std::vector<bool> is_safe(on_the_way.size(), true);
      for (const Flood& rival : rivals) {
        double lead = -unlimited;  // the most by which the rival is quicker to a node on the way
        for (NodeId node = 0; node < on_the_way.size(); ++node) {
          if (on_the_way[node]) lead = std::max(lead, flood.times[node] - rival.times[node]);
        }
        const double tie = lead > -unlimited ? lead : 0;
        for (const double later :
             {tie + tick, tie, on_grid(tie + 1, tick) - on_grid(2 * random.fraction(), tick)}) {
          CAPTURE(question, to, lead, later);
          if (search.may_be_met(flood.trip, to, rival.trip, later)) {
            REQUIRE(later <= lead);
            continue;
          }
          for (NodeId node = 0; node < is_safe.size(); ++node)
            is_safe[node] = is_safe[node] && later + rival.times[node] > flood.times[node];
        }
        REQUIRE(search.time(rival.trip, to) == rival.times[to]);
      }
      REQUIRE(flood.has_path(to, [&](NodeId node) -> bool { return is_safe[node]; }) ==
              (flood.times[to] < unlimited));
    }
  });
}

}  // namespace hashrace::models
