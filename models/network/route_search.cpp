#include "models/network/route_search.hpp"

#include <algorithm>

namespace hashrace::models {
namespace {

/// How many findings are kept, in powers of two. Few will do unless the same trips come again.
constexpr std::size_t few_findings = 64;
constexpr std::size_t most_findings = 16'384;

constexpr std::uint8_t barrier_mark = 1;
constexpr std::uint8_t closed_mark = 2;

double just_above(double limit) { return std::nextafter(limit, unlimited); }

}  // namespace

RouteSearch::RouteSearch(const Routes& routes)
    : routes_(routes),
      graph_(routes.graph_),
      tables_(routes.tables()),
      drawn_(graph_.is_random()),
      marks_(tables_.is_barrier),
      two_way_(*tables_.hops, marks_) {}

/// It is null where the trees would be too large to keep.
const PathTree* RouteSearch::tree_of(const Trip& trip) {
  if (tables_.trees.empty()) return nullptr;
  return &tables_.trees[trip.start].get([&] { return routes_.grow_from(trip.start); });
}

/// The time of the usual path, with this trip's draws. Its stops are added to any `stops`.
inline double RouteSearch::usual_time(const Trip& trip, const PathTree& tree, NodeId to,
                                      std::vector<Stop>* stops) const {
  if (tree.times[to] == unlimited) return unlimited;
  const HopClock hop_clock = clock(trip);
  double time = 0;
  for (NodeId node = to; tree.last_hops[node].node != no_node; node = tree.last_hops[node].node) {
    if (stops != nullptr && node != to) stops->push_back({node, time});
    const Hop& hop = tree.last_hops[node];
    time += hop_clock.time(tables_.hops->laws()[hop.kind], hop_clock.draw(hop.arc),
                           hop_clock.misses(node));
  }
  return time;
}

double RouteSearch::usual_path(const Trip& trip, NodeId to, std::vector<Stop>& stops) {
  stops.assign(1, {to, 0});
  const PathTree* tree = tree_of(trip);
  return tree != nullptr ? usual_time(trip, *tree, to, &stops) : unlimited;
}

bool RouteSearch::could_reach(const Trip& trip, std::span<const Stop> stops, double limit) {
  const PathTree* tree = tree_of(trip);
  return tree == nullptr || std::ranges::any_of(stops, [&](const Stop& stop) {
           return tree->times[stop.node] + stop.left <= limit;
         });
}

RouteSearch::Finding& RouteSearch::finding_of(const Trip& trip, NodeId to) {
  if (findings_.empty()) {
    const std::size_t pairs = tables_.starts.size() * tables_.sites;
    findings_.resize(knows_sites() ? std::min(std::bit_ceil(pairs), most_findings) : few_findings);
  }
  const Trip plain = without_idle_key(trip);
  const std::uint64_t place =
      core::split_mix(plain.key) + plain.start * tables_.sites + tables_.site_at[to];
  Finding& finding = findings_[place & (findings_.size() - 1)];
  if (finding.to != to || finding.trip != plain) {
    finding.stops.clear();
    finding = {.trip = plain, .to = to, .stops = std::move(finding.stops)};
  }
  return finding;
}

std::span<const double> RouteSearch::least_times_to(NodeId site) {
  const std::uint32_t number = tables_.site_at[site];
  if (number >= tables_.trees_to_sites.size()) return {};
  return tables_.trees_to_sites[number].get([&] { return routes_.grow_to(site); }).times;
}

/// Completes the question with the trip's start, and with the trees that lead from there to `to`.
double RouteSearch::run(const Trip& trip, NodeId to, TwoWaySearch::Question question) {
  question.start = origin(trip);
  if (!passes_barriers(trip)) question.barring |= barrier_mark;
  const HopClock hop_clock = clock(trip);
  if (hops().is_flat()) {
    question.least_hop = hops().least_hop(hop_clock);
  } else {
    if (const PathTree* tree = tree_of(trip)) question.from_start = tree->times;
    if (drawn_) question.to_end = least_times_to(to);
  }
  return two_way_.run(hop_clock, question);
}

double RouteSearch::some_path(const Trip& trip, NodeId to, double limit, bool avoids_closed,
                              std::vector<Stop>& stops) {
  const std::uint8_t barring = avoids_closed ? closed_mark : 0;
  const auto is_barred = [&](const Stop& stop) { return (marks_[stop.node] & barring) != 0; };
  const Stop end{to, 0};
  if (!could_reach(trip, {&end, 1}, limit)) return unlimited;
  const double usual = usual_path(trip, to, stops);
  if (usual <= limit && std::ranges::none_of(stops, is_barred)) return usual;
  const double found =
      run(trip, to,
          {.ends = {&end, 1}, .below = just_above(limit), .enough = limit, .barring = barring});
  if (found < unlimited) {
    two_way_.list_stops(stops);
    stops.push_back(end);
  }
  return found;
}

void RouteSearch::close(NodeId node) {
  marks_[node] |= closed_mark;
  closed_.push_back(node);
}

void RouteSearch::open_all() {
  for (const NodeId node : closed_) marks_[node] = tables_.is_barrier[node];
  closed_.clear();
}

/// Finds a shortest path, or else that it takes longer than `limit`.
void RouteSearch::find_path(Finding& finding, double limit) {
  if (finding.has_stops || finding.at_least > limit) return;
  const PathTree* tree = drawn_ ? tree_of(finding.trip) : nullptr;
  finding.stops.clear();
  const double usual =
      tree != nullptr ? usual_time(finding.trip, *tree, finding.to, &finding.stops) : unlimited;
  const Stop end{finding.to, 0};
  const double below = std::min(usual, just_above(std::min(limit, finding.at_most)));
  const double found = run(finding.trip, finding.to, {.ends = {&end, 1}, .below = below});
  if (found < unlimited) two_way_.list_stops(finding.stops);
  finding.at_least = std::min(found, below);
  finding.at_most = std::min({finding.at_most, found, usual});
  finding.has_stops = std::min(found, usual) <= limit;
}

/// A search looks at about as many nodes as the root of their number, plus the neighbours of its
/// ends. So it is cheaper than a tree only where the miners are few for the graph.
double RouteSearch::time_to_keep(const Trip& trip, NodeId to) {
  const auto nodes = static_cast<double>(graph_.node_count());
  const double searched = std::sqrt(nodes) + static_cast<double>(graph_.arcs().size()) / nodes;
  if (4 * searched * static_cast<double>(tables_.sites) > nodes) {
    if (const PathTree* tree = tree_of(trip)) return tree->times[to];
  }
  const Stop end{to, 0};
  return two_way_.run(clock(trip),
                      {.start = origin(trip), .ends = {&end, 1}, .barring = barrier_mark});
}

double RouteSearch::search(const Trip& trip, NodeId to, double limit) {
  const PathTree* tree = tree_of(trip);
  if (tree != nullptr && (!drawn_ || tree->times[to] > limit)) return tree->times[to];
  Finding& finding = finding_of(trip, to);
  find_path(finding, limit);
  return finding.at_most;
}

bool RouteSearch::arrives_by_any_path(const Trip& trip, NodeId to, double limit) {
  if (const PathTree* tree = tree_of(trip)) {
    if (tree->times[to] > limit) return false;
    if (!drawn_ || usual_time(trip, *tree, to) <= limit) return true;
  }
  Finding& finding = finding_of(trip, to);
  if (finding.at_least <= limit && limit < finding.at_most) {
    const Stop end{to, 0};
    const double found =
        run(trip, to, {.ends = {&end, 1}, .below = just_above(limit), .enough = limit});
    if (found == unlimited) finding.at_least = just_above(limit);
    finding.at_most = std::min(finding.at_most, found);
  }
  return finding.at_most <= limit;
}

/// The rival meets the trip if, by going on along the trip's path, it could get to `to` as early.
bool RouteSearch::may_be_met(const Trip& trip, NodeId to, const Trip& rival, double later) {
  if (contested_.to != to || contested_.trip != without_idle_key(trip)) {
    Finding& finding = finding_of(trip, to);
    find_path(finding, unlimited);
    contested_ = finding;
  }
  const std::vector<Stop>& stops = contested_.stops;
  const double limit = contested_.at_most - later;
  if (stops.empty()) return false;
  return reaches(rival, to, stops, limit);
}

bool RouteSearch::reaches(const Trip& trip, NodeId to, std::span<const Stop> stops, double limit) {
  if (!could_reach(trip, stops, limit)) return false;
  if (!drawn_ && tree_of(trip) != nullptr) return true;
  return run(trip, to, {.ends = stops, .below = just_above(limit), .enough = limit}) < unlimited;
}

}  // namespace hashrace::models
