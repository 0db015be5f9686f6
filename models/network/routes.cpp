#include "models/network/routes.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace hashrace::models {
namespace {

constexpr NodeId no_node = std::numeric_limits<NodeId>::max();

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
               std::optional<std::size_t> barrier)
    : graph_(graph), senders_(senders), barrier_(barrier ? senders[*barrier].node : no_node) {}

void Routes::build() const {
  const auto for_each_arc = [&](bool back, const auto& visit) {
    for (NodeId node = 0; node < graph_.node_count(); ++node) {
      for (const Arc& arc : graph_.arcs_from(node)) {
        visit(back ? arc.to : node, back ? node : arc.to, arc.time(senders_.front().block));
      }
    }
  };
  for (const bool back : {false, true}) {
    Hops& hops = tables_.ways[back ? 1 : 0];
    hops.first.assign(graph_.node_count() + 1, 0);
    for_each_arc(back, [&](NodeId from, NodeId, double) { ++hops.first[from]; });
    std::partial_sum(hops.first.begin(), hops.first.end(), hops.first.begin());
    hops.to.resize(graph_.arcs().size());
    hops.time.resize(graph_.arcs().size());
    for_each_arc(back, [&](NodeId from, NodeId to, double time) {
      const std::uint32_t hop = --hops.first[from];
      hops.to[hop] = to;
      hops.time[hop] = time;
    });
  }
  std::vector<std::uint32_t> site_at(graph_.node_count(), no_node);
  tables_.site_of.clear();
  std::uint32_t sites = 0;
  for (const Sender& sender : senders_) {
    if (site_at[sender.node] == no_node) site_at[sender.node] = sites++;
    tables_.site_of.push_back(site_at[sender.node]);
  }
  tables_.sites = sites;
  if (sites > most_remembered) return;
  tables_.known = std::vector<std::atomic<double>>(tables_.sites * sites);
  for (std::atomic<double>& time : tables_.known) time = std::nan("");
}

double Routes::Search::time(std::size_t from, std::size_t to, double limit) {
  if (!built_) std::call_once(routes_.once_, [this] { routes_.build(); });
  built_ = true;
  Tables& tables = routes_.tables_;
  const NodeId start = routes_.senders_[from].node;
  const NodeId end = routes_.senders_[to].node;
  if (tables.known.empty()) return meet(start, end, limit);
  std::atomic<double>& known =
      tables.known[tables.site_of[from] * tables.sites + tables.site_of[to]];
  double time = known.load(std::memory_order_relaxed);
  if (std::isnan(time)) known.store(time = meet(start, end, unlimited), std::memory_order_relaxed);
  return time;
}

void Routes::Search::Side::start(NodeId node, std::size_t node_count) {
  times.resize(node_count, unlimited);
  for (const NodeId each : touched) times[each] = unlimited;
  touched.clear();
  heap.clear();
  reach(node, 0);
}

void Routes::Search::Side::reach(NodeId node, double time) {
  times[node] = time;
  touched.push_back(node);
  heap.emplace_back(time, node);
  std::ranges::push_heap(heap, std::greater(), &std::pair<double, NodeId>::first);
}

/// Dijkstra's search from each end, until no path through both frontiers could be the best.
double Routes::Search::meet(NodeId from, NodeId to, double limit) {
  if (from == to) return 0;
  sides_[0].start(from, routes_.graph_.node_count());
  sides_[1].start(to, routes_.graph_.node_count());
  double best = unlimited;
  double bound = std::nextafter(limit, unlimited);
  while (sides_[0].frontier() + sides_[1].frontier() < bound) {
    const std::size_t way = sides_[0].heap.size() <= sides_[1].heap.size() ? 0 : 1;
    Side& side = sides_[way];
    const Side& other = sides_[1 - way];
    std::ranges::pop_heap(side.heap, std::greater(), &std::pair<double, NodeId>::first);
    const auto [time, node] = side.heap.back();
    side.heap.pop_back();
    if (time > side.times[node]) continue;
    const Hops& hops = routes_.tables_.ways[way];
    const double beyond = other.frontier();
    for (std::uint32_t hop = hops.first[node]; hop < hops.first[node + 1]; ++hop) {
      const NodeId next = hops.to[hop];
      const double there = time + hops.time[hop];
      best = std::min(best, there + other.times[next]);
      bound = std::min(bound, best);
      if (there + beyond < bound && there < side.times[next] && next != routes_.barrier_) {
        side.reach(next, there);
      }
    }
  }
  return best;
}

}  // namespace hashrace::models
