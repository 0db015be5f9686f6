#include "models/network/route_search.hpp"

#include <algorithm>

namespace hashrace::models {

RouteSearch::RouteSearch(const Routes& routes)
    : routes_(routes),
      graph_(routes.graph_),
      tables_(routes.tables()),
      drawn_(graph_.is_random()) {}

const PathTree* RouteSearch::tree_at_hand(std::uint32_t start) {
  if (tables_.trees.empty()) return nullptr;
  Routes::KeptTree& kept = tables_.trees[start];
  if (!kept.grown.load(std::memory_order_acquire)) {
    std::call_once(kept.once, [&] { kept.tree = routes_.grow(start); });
    kept.grown.store(true, std::memory_order_release);
  }
  return &kept.tree;
}

std::span<const Routes::BackArc> RouteSearch::arcs_to(NodeId node) const {
  const std::uint32_t first = tables_.first_back[node];
  return std::span(tables_.back).subspan(first, tables_.first_back[node + 1] - first);
}

double RouteSearch::usual_path_time(const Trip& trip, const PathTree& tree, NodeId to) const {
  const HopClock hop_time = clock(trip);
  double time = tree.times[to] < unlimited ? 0 : unlimited;
  for (auto step = tree.steps[to]; step.from != no_node; step = tree.steps[step.from])
    time += hop_time(graph_.arcs()[step.arc]);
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

void RouteSearch::Side::start(std::size_t node_count) {
  previous.resize(node_count);
  times.resize(node_count, unlimited);
  for (const NodeId each : touched) times[each] = unlimited;
  touched.clear();
  heap.clear();
}

void RouteSearch::Side::reach(NodeId node, double time, NodeId from) {
  previous[node] = from;
  times[node] = time;
  touched.push_back(node);
  heap.emplace_back(time, node);
  std::ranges::push_heap(heap, std::greater(), &std::pair<double, NodeId>::first);
}

std::pair<double, NodeId> RouteSearch::Side::pop() {
  std::ranges::pop_heap(heap, std::greater(), &std::pair<double, NodeId>::first);
  const auto first = heap.back();
  heap.pop_back();
  return first;
}

double RouteSearch::meet(const Trip& trip, NodeId to, double limit, const PathTree* tree,
                         double enough) {
  const Stop end{to, 0};
  return meet(trip, {&end, 1}, limit, tree, enough);
}

/// Dijkstra's search from each end, until no path through both frontiers could be the best, or one
/// is short `enough`. A tree's times spare the way back the nodes that are too far from the start.
double RouteSearch::meet(const Trip& trip, std::span<const Stop> ends, double limit,
                         const PathTree* tree, double enough) {
  const Sender& start = tables_.starts[trip.start];
  const Payload least = graph_.fastest(start.block);
  const HopClock hop_time = clock(trip);
  for (Side& side : sides_) side.start(graph_.node_count());
  sides_[0].reach(start.node, 0, no_node);
  for (const auto& [node, time] : ends) sides_[1].reach(node, time, no_node);
  double best = sides_[1].times[start.node];
  double bound = std::min(best, std::nextafter(limit, unlimited));
  while (sides_[0].frontier() + sides_[1].frontier() < bound && best > enough) {
    const std::size_t way = sides_[0].heap.size() <= sides_[1].heap.size() ? 0 : 1;
    Side& side = sides_[way];
    const Side& other = sides_[1 - way];
    const auto [time, node] = side.pop();
    if (time > side.times[node]) continue;
    const double beyond = other.frontier();
    const auto step = [&, from = node](NodeId next, double there) {
      if (there + other.times[next] < best) {
        best = there + other.times[next];
        bound = std::min(bound, best);
        crossing_[way] = from;
        crossing_[1 - way] = next;
      }
      if (there + beyond < bound && there < side.times[next] && !is_barrier(next))
        side.reach(next, there, from);
    };
    if (way == 0) {
      for (const Arc& arc : graph_.arcs_from(node)) step(arc.to, time + hop_time(arc));
      continue;
    }
    for (const Routes::BackArc& arc : arcs_to(node)) {
      const double there = time + on_grid(arc.time(least), routes_.tick_);
      if (tree != nullptr && there + tree->times[arc.from] > bound) continue;
      step(arc.from, drawn_ ? time + hop_time(graph_.arcs()[arc.arc]) : there);
    }
  }
  return best;
}

void RouteSearch::trace_path(const Trip& trip, NodeId to) {
  traced_trip_ = trip;
  traced_to_ = to;
  path_.clear();
  path_time_ = meet(trip, to, unlimited, tree_at_hand(trip.start));
  if (path_time_ == unlimited || origin(trip) == to) return;
  const auto& [forward, back] = sides_;
  for (NodeId node = crossing_[0]; node != origin(trip); node = forward.previous[node])
    path_.push_back({node, path_time_ - forward.times[node]});
  for (NodeId node = crossing_[1]; node != to; node = back.previous[node])
    path_.push_back({node, back.times[node]});
}

bool RouteSearch::may_be_met(const Trip& trip, NodeId to, const Trip& rival, double later) {
  if (to != traced_to_ || trip.start != traced_trip_.start ||
      (drawn_ && trip.key != traced_trip_.key))
    trace_path(trip, to);
  const double limit = path_time_ - later;
  const PathTree* tree = tree_at_hand(rival.start);
  if (tree != nullptr) {
    const auto is_near = [&](const Stop& stop) {
      return tree->times[stop.node] + stop.time <= limit;
    };
    if (std::ranges::none_of(path_, is_near)) return false;
    if (!drawn_) return true;
  }
  return !path_.empty() && meet(rival, path_, limit, tree, limit) <= limit;
}

}  // namespace hashrace::models
