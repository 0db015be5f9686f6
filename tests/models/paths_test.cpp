#include "models/network/paths.hpp"

#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/dijkstra_shortest_paths_no_color_map.hpp>
#include <cmath>

#include "models/network/generators.hpp"
#include "tests/support/catch.hpp"

namespace hashrace::models {
namespace {

std::vector<double> dijkstra_times(const Graph& graph, NodeId start, const Payload& block,
                                   bool reversed) {
  boost::adjacency_list<boost::vecS, boost::vecS, boost::directedS, boost::no_property, double>
      copy(graph.node_count());
  for (NodeId node = 0; node < graph.node_count(); ++node) {
    for (const Arc& arc : graph.arcs_from(node)) {
      add_edge(reversed ? arc.to : node, reversed ? node : arc.to, arc.time(block), copy);
    }
  }
  std::vector<double> times(graph.node_count());
  boost::dijkstra_shortest_paths_no_color_map(copy, start,
                                              boost::weight_map(get(boost::edge_bundle, copy))
                                                  .distance_map(times.data())
                                                  .distance_inf(unlimited));
  return times;
}

std::vector<Link> links_of_any_shape(NodeId nodes, core::Random& random) {
  const bool one_way = random.below(3) == 0;
  switch (random.below(5)) {
    case 0:
      return ring_links(nodes, 1, one_way);
    case 1:
      return complete_links(std::min<NodeId>(nodes, 40), one_way);  // the rest have no link
    case 2:
      return scale_free_links(nodes, 2, random);
    case 3:
      return random_links(nodes, 1 + random.below(6), random, one_way);
    default:
      std::vector<Link> links(random.below(std::size_t{3} * nodes));  // with loops and repeats
      for (Link& link : links) {
        link = {.from = random.below(nodes), .to = random.below(nodes), .one_way = one_way};
      }
      return links;
  }
}

constexpr unsigned cost_styles = 9;

double awkward_cost(unsigned style, core::Random& random) {
  const double fraction = random.fraction();
  const std::array<double, cost_styles> costs{
      0,
      0.1,
      0.1 * random.below(4),  // ties, which rounding breaks
      fraction,
      10 + fraction,
      std::pow(10, 24 * fraction - 12),
      std::pow(10, 628 * fraction - 320),                      // from subnormal to overflowing sums
      random.below(20) == 0 ? 1e3 * fraction : fraction,       // a few beyond the ring
      random.below(2) == 0 ? 1e-3 * fraction : 1 + fraction};  // many within a bucket
  return costs.at(style);
}

}  // namespace

TEST_CASE("paths each way are those of Boost's Dijkstra to the last bit, whatever the costs") {
  core::Random random(5, core::Purpose::links);
  for (unsigned trial = 0; trial < 50 * cost_styles; ++trial) {
    const NodeId nodes = 1 + random.below(trial % 25 == 0 ? 3000 : trial % 2 == 0 ? 150 : 12);
    std::vector<Link> links = links_of_any_shape(nodes, random);
    const bool has_bandwidth = random.below(3) == 0;
    for (Link& link : links) {
      link.latency = awkward_cost(trial % cost_styles, random);
      if (!has_bandwidth) continue;
      link.bandwidth = 1e6 * (1 + random.below(3));
      link.bandwidth_back = 1e6 * (1 + random.below(3));
    }
    const Graph graph(nodes, links);
    Paths paths(graph);
    Payload block;
    for (int search = 0; search < 4; ++search) {
      if (random.below(3) == 0) block = {1e5 * random.fraction(), 0.3 * random.below(2)};
      const NodeId start = random.below(nodes);
      const bool reversed = random.below(2) == 0;
      const auto times = reversed ? paths.times_to(start, block) : paths.times_from(start, block);
      CAPTURE(trial, search);
      REQUIRE(std::ranges::equal(times, dijkstra_times(graph, start, block, reversed)));
    }
  }
}

}  // namespace hashrace::models
