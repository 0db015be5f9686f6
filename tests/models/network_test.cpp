#include <algorithm>
#include <numeric>
#include <set>

#include "models/network/generators.hpp"
#include "models/network/paths.hpp"
#include "models/network/propagation.hpp"
#include "models/network/regions.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/counts.hpp"

namespace hashrace::models {
namespace {

bool is_simple(const std::vector<Link>& links) {
  std::set<std::pair<NodeId, NodeId>> pairs;
  return std::ranges::all_of(links, [&](const Link& link) {
    return link.from != link.to && pairs.insert(std::minmax(link.from, link.to)).second;
  });
}

std::size_t largest_degree(NodeId nodes, const std::vector<Link>& links) {
  const Graph graph(nodes, links);
  std::size_t largest = 0;
  for (NodeId node = 0; node < nodes; ++node)
    largest = std::max(largest, graph.arcs_from(node).size());
  return largest;
}

std::vector<Link> uneven_links(NodeId nodes, core::Random& random) {
  std::vector<Link> links = small_world_links(nodes, 3, 0.3, random);
  for (Link& link : links) {
    link = {link.from, link.to, random.fraction(), 1 + 99 * random.fraction(),
            1 + 99 * random.fraction()};
  }
  return links;
}

/// Bellman and Ford's shortest paths, straight from the links.
std::vector<double> relaxed_times(NodeId nodes, const std::vector<Link>& links,
                                  const Sender& sender) {
  std::vector<double> times(nodes, unlimited);
  times[sender.node] = 0;
  for (NodeId round = 0; round < nodes; ++round) {
    for (const Link& link : links) {
      const double fixed = link.latency + sender.block.hop_delay;
      const double bits = 8 * sender.block.bytes;
      times[link.to] = std::min(times[link.to], times[link.from] + fixed + bits / link.bandwidth);
      if (link.one_way) continue;
      times[link.from] =
          std::min(times[link.from], times[link.to] + fixed + bits / link.bandwidth_back);
    }
  }
  return times;
}

}  // namespace

TEST_CASE("generated graphs are simple, at every small size and degree") {
  core::Random random(1, core::Purpose::links);
  for (NodeId nodes = 1; nodes < 12; ++nodes) {
    CHECK(complete_links(nodes).size() == nodes * (nodes - 1) / 2);
    for (NodeId degree = 1; degree < nodes; ++degree) {
      CHECK(is_simple(ring_links(nodes, degree)));
      CHECK(is_simple(random_links(nodes, degree, random)));
      CHECK(is_simple(small_world_links(nodes, degree, 1, random)));
      CHECK(is_simple(scale_free_links(nodes, degree, random)));
    }
  }
}

TEST_CASE("each kind of graph has its shape") {
  core::Random random(1, core::Purpose::links);
  CHECK(largest_degree(2000, ring_links(2000, 2)) == 4);
  const auto uniform = random_links(2000, 2, random);
  CHECK(uniform.size() == 4000);
  // Two links opened and a Poisson number received, against hubs of about 2·√2000.
  CHECK(largest_degree(2000, uniform) < 20);
  CHECK(largest_degree(2000, scale_free_links(2000, 2, random)) > 45);
  const auto moved = std::ranges::count_if(
      small_world_links(2000, 2, 0.1, random),
      [](const Link& link) { return (link.to + 2000 - link.from) % 2000 > 2; });
  CHECK(plausible_count(static_cast<double>(moved), 4000, 0.1));
}

TEST_CASE("components") {
  const auto labels = components(5, std::vector<Link>{{0, 3}, {4, 1}, {3, 2}});
  CHECK((labels[0] == labels[2] && labels[1] == labels[4] && labels[0] != labels[1]));
}

TEST_CASE("one-way graphs give each node its links, and none twice") {
  core::Random random(1, core::Purpose::links);
  for (NodeId nodes = 2; nodes < 9; ++nodes) {
    CHECK(complete_links(nodes, true).size() == std::size_t{nodes} * (nodes - 1));
    for (NodeId degree = 1; degree < nodes; ++degree) {
      for (const auto& links :
           {ring_links(nodes, degree, true), random_links(nodes, degree, random, true),
            small_world_links(nodes, degree, 0.5, random, true)}) {
        const Graph graph(nodes, links);
        for (NodeId node = 0; node < nodes; ++node) {
          std::set<NodeId> peers{node};
          for (const Arc& arc : graph.arcs_from(node)) peers.insert(arc.to);
          CHECK(graph.arcs_from(node).size() == degree);
          CHECK(peers.size() == degree + 1);
        }
      }
    }
  }
}

TEST_CASE("with one-way links, paths each way and components match brute force") {
  constexpr NodeId nodes = 14;
  constexpr Payload block{2, 0.1};
  core::Random random(4, core::Purpose::links);
  for (int trial = 0; trial < 20; ++trial) {
    std::vector<Link> links = uneven_links(nodes, random);
    std::erase_if(links, [&](const Link&) { return random.fraction() < 0.5; });
    for (Link& link : links) link.one_way = random.fraction() < 0.8;
    std::vector<std::vector<double>> times(nodes);
    for (NodeId a = 0; a < nodes; ++a) times[a] = relaxed_times(nodes, links, {a, block});
    const Graph graph(nodes, links);
    const auto labels = components(nodes, links);
    Paths paths(graph);
    for (NodeId a = 0; a < nodes; ++a) {
      for (NodeId b = 0; b < nodes; ++b) {
        REQUIRE(paths.times_from(a, block)[b] == Approx(times[a][b]));
        REQUIRE(paths.times_to(b, block)[a] == Approx(times[a][b]));
        REQUIRE((labels[a] == labels[b]) == (times[a][b] + times[b][a] < unlimited));
      }
    }
  }
}

TEST_CASE("mean delays and bounds match brute force, with bandwidth that differs by direction") {
  core::Random random(2, core::Purpose::links);
  const auto links = uneven_links(30, random);
  std::vector<Sender> senders(12);
  for (NodeId i = 0; i < 12; ++i) senders[i] = {i * 2 % 20, {1.0 + i % 3, 0.1 * (i % 2)}};
  const Graph graph(30, links);
  Searches searches(graph);
  const Reach reach = measure_reach(searches, senders, {1});
  for (std::size_t i = 0; i < senders.size(); ++i) {
    const auto times = relaxed_times(30, links, senders[i]);
    double sum = 0;
    double longest = 0;
    for (const Sender& other : senders) {
      sum += times[other.node];
      longest = std::max(longest, times[other.node]);
    }
    CHECK(reach.mean[i] == Approx(sum / 11));
    CHECK(reach.bound[i] == Approx(longest));
  }
}

TEST_CASE("on a large graph the sampled means are close, and the bounds still hold") {
  constexpr NodeId nodes = 1500;
  core::Random random(3, core::Purpose::links);
  std::vector<Link> links = uneven_links(nodes, random);
  if (GENERATE(false, true)) {
    for (Link& link : links) link.one_way = true;
    for (NodeId node = 0; node < nodes; ++node) links.push_back({node, (node + 1) % nodes, 5});
  }
  const Graph graph(nodes, links);
  std::vector<Sender> senders(nodes);
  for (NodeId node = 0; node < nodes; ++node) senders[node] = {node, {2, 0.05}};
  Searches searches(graph);
  const Reach reach = measure_reach(searches, senders, {1});
  Paths paths(graph);
  for (NodeId node = 0; node < nodes; node += 50) {
    const auto times = paths.times_from(node, senders[node].block);
    const double mean = std::accumulate(times.begin(), times.end(), 0.0) / (nodes - 1);
    const double square =
        std::inner_product(times.begin(), times.end(), times.begin(), 0.0) / (nodes - 1);
    CHECK(reach.mean[node] ==
          Approx(mean).margin(4 * std::sqrt((square - mean * mean) / sample_size)));
    CHECK(reach.bound[node] >= std::ranges::max(times));
  }
}

TEST_CASE("a block's spread along a line, weighted by who finds it") {
  std::vector<Link> line(10);
  for (NodeId node = 0; node < 10; ++node) line[node] = {node, node + 1, 1};
  const std::vector<Sender> senders{{.node = 0}, {.node = 5}};
  const Graph graph(11, line);
  Searches searches(graph);
  const auto from_end = measure_spread(searches, senders, std::vector{1.0, 0.0}, {1}).percentiles;
  CHECK(std::vector{from_end[0], from_end[50], from_end[90], from_end[100]} ==
        std::vector{1.0, 5.0, 9.0, 10.0});
  // By time 5, the end's blocks have half of the nodes and the middle's have all.
  const auto from_both = measure_spread(searches, senders, std::vector{0.5, 0.5}, {1}).percentiles;
  CHECK(std::vector{from_both[75], from_both[76]} == std::vector{5.0, 6.0});
}

TEST_CASE("one sender's spread is that of a full sort, with ties, no delay, or one far node") {
  constexpr NodeId nodes = 3001;
  core::Random random(6, core::Purpose::links);
  std::vector<Link> links = random_links(nodes - 1, 3, random);
  const double step = GENERATE(0.0, 1e-6, 0.1);
  for (Link& link : links) link.latency = step * (1 + random.below(50));
  links.push_back({0, nodes - 1, GENERATE(0.0, 1e9)});
  const Graph graph(nodes, links);
  Paths paths(graph);
  const auto found = paths.times_from(7, {});
  std::vector<double> times(found.begin(), found.end());
  std::ranges::sort(times);
  Searches searches(graph);
  const auto spread =
      measure_spread(searches, std::vector<Sender>{{7}}, std::vector{1.0}, {1}).percentiles;
  // The middle one of every three others is kept, and 30 others make a percent.
  CHECK(spread[0] == times[2]);
  for (std::size_t percent = 1; percent <= 100; ++percent)
    CHECK(spread[percent] == times[30 * percent - 1]);
}

TEST_CASE("the regions of 2019") {
  const Regions regions = internet_2019();
  double shares = 0;
  for (std::size_t a = 0; a < regions.size(); ++a) {
    shares += regions[a].share;
    for (std::size_t b = 0; b < regions.size(); ++b)
      CHECK(regions[a].latency[b] == regions[b].latency[a]);
  }
  CHECK(shares == Approx(1));
  CHECK(regions[*find_region(regions, "North America")].latency[*find_region(regions, "jp")] ==
        0.151);
  CHECK_FALSE(find_region(regions, "Atlantis"));
}

TEST_CASE("London to New York is 5,570 km of fibre") {
  CHECK(fibre_latency(51.5074, -0.1278, 40.7128, -74.0060) * 200'000 == Approx(5570).margin(2));
}

}  // namespace hashrace::models
