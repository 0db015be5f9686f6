#include "models/network/route_search.hpp"

#include <algorithm>

namespace hashrace::models {
namespace {

constexpr std::size_t most_corridor_hops = 200'000;

}  // namespace

RouteSearch::RouteSearch(const Routes& routes, double rounding)
    : routes_(routes),
      graph_(routes.graph_),
      tables_(routes.tables()),
      rounding_(rounding),
      drawn_(graph_.is_random()) {}

const PathTree* RouteSearch::tree_at_hand(std::uint32_t start) {
  if (!tables_.trees.empty()) return &grown_tree(start);
  const auto found = trees_.find(start);
  return found != trees_.end() ? &found->second : nullptr;
}

const PathTree& RouteSearch::grown_tree(std::uint32_t start) {
  if (tables_.trees.empty()) {
    if (const auto found = trees_.find(start); found != trees_.end()) return found->second;
    if (trees_.size() > std::max<std::size_t>(4, most_tree_nodes / 4 / graph_.node_count()))
      trees_.clear();
    return trees_[start] = routes_.grow(start);
  }
  Routes::KeptTree& kept = tables_.trees[start];
  if (!kept.grown.load(std::memory_order_acquire)) {
    std::call_once(kept.once, [&] { kept.tree = routes_.grow(start); });
    kept.grown.store(true, std::memory_order_release);
  }
  return kept.tree;
}

double RouteSearch::longest_time(const Trip& trip) {
  std::atomic<double>& known = tables_.longest[trip.start];
  double time = known.load(std::memory_order_relaxed);
  if (std::isnan(time))
    known.store(time = std::ranges::max(grown_tree(trip.start).times), std::memory_order_relaxed);
  return time;
}

std::span<const Routes::BackArc> RouteSearch::arcs_to(NodeId node) const {
  const std::uint32_t first = tables_.first_back[node];
  return std::span(tables_.back).subspan(first, tables_.first_back[node + 1] - first);
}

double RouteSearch::hop_time(const Trip& trip, const Arc& arc) const {
  const Payload& block = tables_.starts[trip.start].block;
  return drawn_ ? graph_.drawn_time(arc, block, trip.key) : arc.time(block);
}

double RouteSearch::usual_path_time(const Trip& trip, const PathTree& tree, NodeId to) const {
  double time = tree.times[to] < unlimited ? 0 : unlimited;
  for (auto step = tree.steps[to]; step.from != no_node; step = tree.steps[step.from])
    time += hop_time(trip, graph_.arcs()[step.arc]);
  return time;
}

bool RouteSearch::arrives_by_any_path(const Trip& trip, NodeId to, double limit) {
  const PathTree* tree = tree_at_hand(trip.start);
  if (tree != nullptr && tree->times[to] > limit) return false;
  if (tree != nullptr && usual_path_time(trip, *tree, to) <= limit) return true;
  return meet(trip, to, limit, tree, limit) <= limit;
}

double RouteSearch::search(const Trip& trip, NodeId to, double limit) {
  const PathTree* tree = tree_at_hand(trip.start);
  if (tree == nullptr) return meet(trip, to, limit);
  if (!drawn_ || tree->times[to] > limit) return tree->times[to];
  const double usual = usual_path_time(trip, *tree, to);
  return std::min(usual, meet(trip, to, std::min(limit, usual), tree));
}

void RouteSearch::Side::start(NodeId node, std::size_t node_count, double rank) {
  times.resize(node_count, unlimited);
  for (const NodeId each : touched) times[each] = unlimited;
  touched.clear();
  heap.clear();
  reach(node, 0, rank);
}

void RouteSearch::Side::reach(NodeId node, double time, double rank) {
  times[node] = time;
  touched.push_back(node);
  heap.emplace_back(rank, node);
  std::ranges::push_heap(heap, std::greater(), &std::pair<double, NodeId>::first);
}

std::pair<double, NodeId> RouteSearch::Side::pop() {
  std::ranges::pop_heap(heap, std::greater(), &std::pair<double, NodeId>::first);
  const auto first = heap.back();
  heap.pop_back();
  return first;
}

/// Dijkstra's search from each end, until no path through both frontiers could be the best, or one
/// is short `enough`. A tree's times spare the way back the nodes that are too far from the start.
double RouteSearch::meet(const Trip& trip, NodeId to, double limit, const PathTree* tree,
                         double enough) {
  const Sender& start = tables_.starts[trip.start];
  if (start.node == to) return 0;
  const Payload least = graph_.fastest(start.block);
  sides_[0].start(start.node, graph_.node_count());
  sides_[1].start(to, graph_.node_count());
  double best = unlimited;
  double bound = std::nextafter(limit, unlimited);
  while (sides_[0].frontier() + sides_[1].frontier() < bound && best > enough) {
    const std::size_t way = sides_[0].heap.size() <= sides_[1].heap.size() ? 0 : 1;
    Side& side = sides_[way];
    const Side& other = sides_[1 - way];
    const auto [time, node] = side.pop();
    if (time > side.times[node]) continue;
    const double beyond = other.frontier();
    const auto step = [&](NodeId next, double there) {
      best = std::min(best, there + other.times[next]);
      bound = std::min(bound, best);
      if (there + beyond < bound && there < side.times[next] && !is_barrier(next))
        side.reach(next, there, there);
    };
    if (way == 0) {
      for (const Arc& arc : graph_.arcs_from(node)) step(arc.to, time + hop_time(trip, arc));
      continue;
    }
    for (const Routes::BackArc& arc : arcs_to(node)) {
      const double there = time + arc.time(least);
      if (tree != nullptr && there + tree->times[arc.from] > bound + rounding_) continue;
      step(arc.from, drawn_ ? time + hop_time(trip, graph_.arcs()[arc.arc]) : there);
    }
  }
  return best;
}

/// A* from the end, with the tree's times as its estimates. It leaves each node of the corridor
/// with its time to the end, and returns whether there is one.
bool RouteSearch::search_back(const Trip& trip, NodeId to) {
  const Sender& start = tables_.starts[trip.start];
  const PathTree& tree = grown_tree(trip.start);
  if (tree.times[to] == unlimited) return false;
  const Payload least = graph_.fastest(start.block);
  double bound = (drawn_ ? usual_path_time(trip, tree, to) : tree.times[to]) + rounding_;
  Side& side = sides_[1];
  side.start(to, graph_.node_count(), tree.times[to]);
  while (side.frontier() <= bound) {
    const auto [rank, node] = side.pop();
    const double time = side.times[node];
    if (rank > time + tree.times[node] || node == start.node) continue;
    for (const Routes::BackArc& arc : arcs_to(node)) {
      const double before = tree.times[arc.from];
      if (time + arc.time(least) + before > bound) continue;
      if (is_barrier(arc.from) && arc.from != start.node) continue;
      const double there = time + hop_time(trip, graph_.arcs()[arc.arc]);
      if (there >= side.times[arc.from] || there + before > bound) continue;
      side.reach(arc.from, there, there + before);
      if (arc.from == start.node) bound = std::min(bound, there + rounding_);
    }
  }
  return true;
}

void RouteSearch::trace_corridor(const Trip& trip, NodeId to, Corridor& corridor) {
  auto& [stops, hops, end] = corridor;
  stops.clear();
  hops.clear();
  if (!search_back(trip, to)) return;
  const std::vector<double>& left = sides_[1].times;
  Side& numbered = sides_[0];  // its times are the stops' indices
  numbered.start(origin(trip), graph_.node_count());
  stops.push_back({origin(trip), 0});
  for (std::uint32_t from = 0; from < stops.size(); ++from) {
    const NodeId node = stops[from].node;
    if (node == to) {
      end = from;
      continue;
    }
    for (const Arc& arc : graph_.arcs_from(node)) {
      if (left[arc.to] > left[node] + rounding_) continue;
      const double time = hop_time(trip, arc);
      if (time + left[arc.to] > left[node] + rounding_) continue;
      if (numbered.times[arc.to] == unlimited) {
        numbered.reach(arc.to, static_cast<double>(stops.size()), 0);
        stops.push_back({arc.to, left[origin(trip)] - left[arc.to]});
      }
      hops.push_back({from, static_cast<std::uint32_t>(numbered.times[arc.to]), time});
    }
  }
}

const Corridor& RouteSearch::corridor(const Trip& trip, NodeId to) {
  if (drawn_) {
    trace_corridor(trip, to, drawn_corridor_);
    return drawn_corridor_;
  }
  if (corridor_hops_ > most_corridor_hops) {
    corridors_.clear();
    corridor_hops_ = 0;
  }
  const auto [found, is_new] = corridors_.try_emplace(std::uint64_t{trip.start} << 32U | to);
  if (is_new) {
    trace_corridor(trip, to, found->second);
    corridor_hops_ += found->second.hops.size() + 4;
  }
  return found->second;
}

double RouteSearch::arrival(const Trip& trip, NodeId to, double sent) {
  const auto& [stops, hops, end] = corridor(trip, to);
  if (stops.empty()) return unlimited;
  arrivals_.assign(stops.size(), unlimited);
  arrivals_[0] = sent;
  // Hops are in order of the stops that they leave, so only one that leads back needs another pass.
  for (bool again = true; again;) {
    again = false;
    for (const Corridor::Hop& hop : hops) {
      const double there = arrivals_[hop.from] + hop.time;
      again |= hop.to < hop.from && there < arrivals_[hop.to];
      arrivals_[hop.to] = std::min(arrivals_[hop.to], there);
    }
  }
  return arrivals_[end];
}

}  // namespace hashrace::models
