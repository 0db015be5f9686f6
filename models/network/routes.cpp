#include "models/network/routes.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <queue>

namespace hashrace::models {
namespace {

constexpr std::size_t most_known_times = (std::size_t{1} << 20U) + 4096;

std::vector<std::atomic<double>> unknown_times(std::size_t count) {
  std::vector<std::atomic<double>> times(count);
  for (std::atomic<double>& time : times) time.store(std::nan(""), std::memory_order_relaxed);
  return times;
}

/// Dijkstra's search, for the `cost` of each arc.
PathTree shortest_paths(const Graph& graph, NodeId start, std::span<const std::uint8_t> is_barrier,
                        bool with_steps, const auto& cost) {
  using Reached = std::pair<double, NodeId>;
  PathTree tree{.times = std::vector(graph.node_count(), unlimited),
                .steps = std::vector<PathTree::Step>(with_steps ? graph.node_count() : 0)};
  std::priority_queue<Reached, std::vector<Reached>, std::greater<>> reached;
  reached.emplace(tree.times[start] = 0, start);
  while (!reached.empty()) {
    const auto [time, node] = reached.top();
    reached.pop();
    if (time > tree.times[node]) continue;
    if (is_barrier[node] != 0 && node != start) continue;
    for (const Arc& arc : graph.arcs_from(node)) {
      const double there = time + cost(arc);
      if (there >= tree.times[arc.to]) continue;
      reached.emplace(tree.times[arc.to] = there, arc.to);
      if (with_steps) tree.steps[arc.to] = {node, graph.index_of(arc)};
    }
  }
  return tree;
}

}  // namespace

bool blocks_cost_alike(const Graph& graph, std::span<const Sender> senders) {
  return std::ranges::all_of(senders, [&, first = senders.front().block](const Sender& each) {
    return graph.cost_of(each.block) == graph.cost_of(first);
  });
}

bool links_cost_alike(const Graph& graph, const Payload& block) {
  return std::ranges::all_of(graph.arcs(), [&](const Arc& arc) {
    return arc.time(block) == graph.arcs().front().time(block);
  });
}

Routes::Routes(const Graph& graph, std::span<const Sender> senders,
               std::vector<std::size_t> barriers, double tick)
    : graph_(graph),
      senders_(senders),
      barriers_(std::move(barriers)),
      tick_(tick),
      paths_(graph) {}

Routes::Tables& Routes::tables() const {
  std::call_once(once_, [this] {
    tables_ = {};
    list_starts();
    turn_arcs_round();
    const std::size_t starts = tables_.starts.size();
    if (!graph_.is_random() && starts * tables_.sites <= most_known_times) {
      tables_.known = unknown_times(starts * tables_.sites);
    }
    if (starts * graph_.node_count() <= most_tree_nodes)
      tables_.trees = std::vector<KeptTree>(starts);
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
}

void Routes::turn_arcs_round() const {
  std::vector<std::uint32_t>& first = tables_.first_back;
  first.resize(graph_.node_count() + 1);
  for (const Arc& arc : graph_.arcs()) ++first[arc.to];
  std::partial_sum(first.begin(), first.end(), first.begin());
  tables_.back.resize(graph_.arcs().size());
  for (NodeId node = 0; node < graph_.node_count(); ++node) {
    for (const Arc& arc : graph_.arcs_from(node)) {
      tables_.back[--first[arc.to]] = {node, graph_.index_of(arc), graph_.fastest(arc).latency,
                                       arc.seconds_per_byte};
    }
  }
}

PathTree Routes::grow(std::uint32_t start) const {
  const Sender& from = tables_.starts[start];
  if (barriers_.empty() && !graph_.is_random()) {
    Paths paths = paths_;
    const std::span<const double> times = paths.times_from(from.node, from.block, tick_);
    return {.times = {times.begin(), times.end()}};
  }
  PathTree tree =
      shortest_paths(graph_, from.node, tables_.is_barrier, graph_.is_random(),
                     [&](const Arc& arc) { return on_grid(arc.time(from.block), tick_); });
  if (!graph_.is_random()) return tree;
  const Payload least = graph_.fastest(from.block);
  tree.times = shortest_paths(graph_, from.node, tables_.is_barrier, false, [&](const Arc& arc) {
                 return on_grid(graph_.fastest(arc).time(least), tick_);
               }).times;
  return tree;
}

}  // namespace hashrace::models
