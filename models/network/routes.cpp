#include "models/network/routes.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <queue>

namespace hashrace::models {
namespace {

constexpr std::size_t most_known_times = (std::size_t{1} << 20U) + 4096;
/// The most nodes that the trees from all starts may hold together.
constexpr std::size_t most_tree_nodes = std::size_t{1} << 21U;

std::vector<std::atomic<double>> unknown_times(std::size_t count) {
  std::vector<std::atomic<double>> times(count);
  for (std::atomic<double>& time : times) time.store(std::nan(""), std::memory_order_relaxed);
  return times;
}

/// Dijkstra's search, for the `costs` of each kind of hop. `is_barrier` may be empty.
PathTree shortest_paths(const HopTable& table, Way way, NodeId root,
                        std::span<const std::uint8_t> is_barrier, std::span<const double> costs) {
  using Reached = std::pair<double, NodeId>;
  PathTree tree{std::vector(table.node_count(), unlimited), std::vector<Hop>(table.node_count())};
  std::priority_queue<Reached, std::vector<Reached>, std::greater<>> reached;
  reached.emplace(tree.times[root] = 0, root);
  while (!reached.empty()) {
    const auto [time, node] = reached.top();
    reached.pop();
    if (time > tree.times[node] || (!is_barrier.empty() && is_barrier[node] != 0 && node != root))
      continue;
    for (const Hop& hop : table.hops(way, node)) {
      const double there = time + costs[hop.kind];
      if (there >= tree.times[hop.node]) continue;
      reached.emplace(tree.times[hop.node] = there, hop.node);
      tree.last_hops[hop.node] = {node, hop.arc, hop.kind};
    }
  }
  return tree;
}

/// For each kind of hop.
std::vector<double> least_times(const HopTable& table, const HopClock& clock) {
  std::vector<double> times;
  times.reserve(table.laws().size());
  for (const HopLaw& law : table.laws()) times.push_back(clock.least_time(law));
  return times;
}

}  // namespace

bool blocks_cost_alike(const Graph& graph, std::span<const Sender> senders) {
  return std::ranges::all_of(senders, [&, first = senders.front().block](const Sender& each) {
    return graph.cost_of(each.block) == graph.cost_of(first);
  });
}

Routes::Routes(const Graph& graph, std::span<const Sender> senders,
               std::vector<std::size_t> barriers, double tick)
    : graph_(graph), senders_(senders), barriers_(std::move(barriers)), tick_(tick) {}

Routes::Tables& Routes::tables() const {
  std::call_once(once_, [this] {
    tables_ = {};
    list_starts();
    for (const Sender& start : tables_.starts)
      tables_.clocks.emplace_back(graph_, start.block, 0, tick_);
    tables_.hops.emplace(graph_, tables_.arcs.emplace(graph_, Way::from));
    const std::size_t starts = tables_.starts.size();
    if (!graph_.is_random() && starts * tables_.sites <= most_known_times) {
      tables_.known = unknown_times(starts * tables_.sites);
    }
    if (starts * graph_.node_count() > most_tree_nodes) return;
    tables_.trees = std::vector<KeptTree>(starts);
    tables_.trees_to_sites = std::vector<KeptTree>(tables_.sites);
  });
  return tables_;
}

void Routes::list_starts() const {
  std::map<Sender, std::uint32_t> starts;
  std::map<Payload, std::uint32_t> costs;
  const auto number_of = [](auto& numbers, const auto& key) {
    return numbers.try_emplace(key, static_cast<std::uint32_t>(numbers.size())).first->second;
  };
  tables_.site_at.assign(graph_.node_count(), no_node);
  for (const auto& [node, block] : senders_) {
    tables_.start_of.push_back(number_of(starts, Sender{node, graph_.cost_of(block)}));
    tables_.cost_of.push_back(number_of(costs, graph_.cost_of(block)));
    if (tables_.site_at[node] == no_node)
      tables_.site_at[node] = static_cast<std::uint32_t>(tables_.sites++);
  }
  tables_.costs = costs.size();
  tables_.least_cost = {unlimited, unlimited};
  for (const auto& [cost, number] : costs) {
    Payload& least = tables_.least_cost;
    least.bytes = std::min(least.bytes, graph_.with_miss(cost, false).bytes);
    least.hop_delay = std::min(least.hop_delay, cost.hop_delay);
  }
  tables_.first_relayed = starts.size();
  tables_.starts.resize(starts.size() + barriers_.size() * costs.size());
  for (const auto& [start, number] : starts) tables_.starts[number] = start;
  tables_.is_barrier.resize(graph_.node_count());
  for (std::size_t i = 0; i < barriers_.size(); ++i) {
    const NodeId node = senders_[barriers_[i]].node;
    tables_.is_barrier[node] = 1;
    for (const auto& [cost, number] : costs)
      tables_.starts[starts.size() + i * costs.size() + number] = {node, cost};
  }
  tables_.first_passing = tables_.starts.size();
  if (barriers_.empty() || !graph_.is_random()) return;
  for (std::size_t i = 0; i < starts.size(); ++i) tables_.starts.push_back(tables_.starts[i]);
}

PathTree Routes::grow_from(std::uint32_t start) const {
  const auto& [node, block] = tables_.starts[start];
  if (barriers_.empty() && !graph_.is_random()) {
    Wavefront wavefront;
    const std::span<const double> times = wavefront.spread(*tables_.arcs, node, block, tick_);
    return {.times = {times.begin(), times.end()}};
  }
  const auto is_barrier =
      start < tables_.first_passing ? std::span(tables_.is_barrier) : std::span<std::uint8_t>();
  const auto search = [&, root = node](std::span<const double> costs) {
    return shortest_paths(*tables_.hops, Way::from, root, is_barrier, costs);
  };
  PathTree tree{.times = search(least_times(*tables_.hops, tables_.clocks[start])).times};
  if (!graph_.is_random()) return tree;
  std::vector<double> means;
  means.reserve(tables_.arcs->arc_of_kind.size());
  for (const std::uint32_t arc : tables_.arcs->arc_of_kind)
    means.push_back(graph_.arcs()[arc].time(block));
  tree.last_hops = search(means).last_hops;
  return tree;
}

PathTree Routes::grow_to(NodeId node) const {
  const std::vector<double> costs =
      least_times(*tables_.hops, {graph_, tables_.least_cost, 0, tick_});
  return {.times = shortest_paths(*tables_.hops, Way::to, node, {}, costs).times};
}

}  // namespace hashrace::models
