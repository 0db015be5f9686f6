#include "models/network/two_way_search.hpp"

#include <algorithm>

namespace hashrace::models {
namespace {

/// From a node with more, most hops are too slow to matter.
constexpr std::size_t few_hops = 16;

void grow_to(auto& array, std::size_t size) {
  if (array.size() < size) array.resize(2 * size);
}

std::uint32_t one_if(bool condition) { return static_cast<std::uint32_t>(condition); }

double lowest_rank(const auto& waiting) {
  double lowest = unlimited;
  for (const auto& each : waiting) lowest = std::min(lowest, each.rank);
  return lowest;
}

}  // namespace

void TwoWaySearch::Side::restart(const double* least_ahead, const double* least_behind) {
  for (const Visit& visit : std::span(visits).first(visit_count)) times[visit.node] = unlimited;
  visit_count = waiting_count = 0;
  frontier = unlimited;
  ahead = least_ahead;
  behind = least_behind;
}

void TwoWaySearch::Side::begin_at(NodeId node, double time) {
  if (ahead[node] == unlimited) return;
  make_room(1);
  waiting[waiting_count++] = {rank(node, time), visit_count};
  visits[visit_count++] = {time, node, no_visit};
  times[node] = time;
  frontier = std::min(frontier, rank(node, time));
}

void TwoWaySearch::Side::make_room(std::size_t more) {
  grow_to(visits, visit_count + more);
  grow_to(waiting, waiting_count + more);
}

const TwoWaySearch::Visit& TwoWaySearch::Side::last_visit_to(NodeId node) const {
  std::uint32_t index = visit_count - 1;
  while (visits[index].node != node) --index;
  return visits[index];
}

TwoWaySearch::TwoWaySearch(const HopTable& table, std::span<const std::uint8_t> marks)
    : table_(table), marks_(marks), is_dense_(table.arc_count() > few_hops * table.node_count()) {}

double TwoWaySearch::run(const HopClock& clock, const Question& question) {
  zeros_.resize(table_.node_count());
  forward_.times.resize(table_.node_count(), unlimited);
  back_.times.resize(table_.node_count(), unlimited);
  const double* from_start =
      question.from_start.empty() ? zeros_.data() : question.from_start.data();
  const double* to_end = question.to_end.empty() ? zeros_.data() : question.to_end.data();
  forward_.restart(to_end, from_start);
  back_.restart(from_start, to_end);
  forward_.begin_at(question.start, 0);
  for (const auto& [node, left] : question.ends) back_.begin_at(node, left);
  bound_ = std::min(question.below, back_.times[question.start]);
  least_hop_ = question.least_hop;
  barring_ = question.barring;
  step_ = std::max(step_, clock.tick());
  meeting_ = bound_ < question.below ? question.start : no_node;
  while (forward_.frontier + back_.frontier + least_hop_ < bound_ &&
         (meeting_ == no_node || bound_ > question.enough)) {
    // In a dense graph, most of those that wait will never be taken.
    const bool goes_forward = is_dense_ ? forward_.frontier < back_.frontier
                                        : forward_.waiting_count < back_.waiting_count;
    play_round(goes_forward ? forward_ : back_, goes_forward ? back_ : forward_, clock);
  }
  work_ += forward_.visit_count + back_.visit_count;
  return meeting_ == no_node ? unlimited : bound_;
}

/// A path that beats the bound has a waiting node on each side, until the two meet at a node of it.
/// So a hop matters only if the rank that it leads to, plus the other frontier, is below the bound.
/// The two waiting nodes differ, so at least one hop lies between them.
void TwoWaySearch::play_round(Side& side, const Side& other, const HopClock& clock) {
  const double beyond = other.frontier;
  const std::span batch = take_batch(side, bound_ - beyond - least_hop_);
  const bool asks_receivers = side.way == Way::from && clock.may_miss();
  if (table_.draws_latencies()) {
    follow(side, other,
           asks_receivers ? time_hops<true, true>(side, batch, beyond, clock)
                          : time_hops<true, false>(side, batch, beyond, clock));
  } else {
    follow(side, other,
           asks_receivers ? time_hops<false, true>(side, batch, beyond, clock)
                          : time_hops<false, false>(side, batch, beyond, clock));
  }
}

/// Visits whose rank is `useless` or more are dropped. A short step makes many rounds, and a long
/// one takes nodes that do not matter, so it is steered to take a part of those that wait, or only
/// a couple where each has many hops.
inline std::span<const std::uint32_t> TwoWaySearch::take_batch(Side& side, double useless) {
  const std::span waiting(side.waiting.data(), side.waiting_count);
  const double cut = std::min(side.frontier + step_, useless);
  grow_to(batch_, waiting.size());
  std::uint32_t* batch = batch_.data();
  std::size_t taken = 0;
  std::uint32_t kept = 0;
  for (const auto [rank, visit] : waiting) {
    batch[taken] = visit;
    taken += one_if(rank <= cut);
    waiting[kept] = {rank, visit};
    kept += one_if(rank > cut) & one_if(rank < useless);
  }
  side.waiting_count = kept;
  side.frontier = lowest_rank(waiting.first(kept));
  constexpr std::array<double, 2> steering{1 / 1.05, 1.05};
  step_ *= steering[one_if(kept > 0) & one_if(taken < (is_dense_ ? 2 : 4 + kept / 4))];
  return {batch, taken};
}

/// The visit's hops that could matter, to judge by lower bounds that take no logarithm. A hop
/// raises the rank by at least what its draw adds, and that alone may tell enough.
[[gnu::noinline]] std::span<const Hop> TwoWaySearch::sift(const Side& side, const Visit& visit,
                                                          double beyond, const HopClock clock) {
  const std::span hops = table_.hops(side.way, visit.node);
  grow_to(sifted_, hops.size());
  Hop* next = sifted_.data();
  const auto keep_if = [&](const auto& could_matter) {
    for (const Hop& hop : hops) {
      *next = hop;
      next += one_if(could_matter(hop, clock.draw(hop.arc)));
    }
  };
  if (table_.draws_decide()) {
    const double slack = bound_ - beyond - least_hop_ - side.rank(visit.node, visit.time);
    const double rounding = 2 * clock.tick();
    const std::uint64_t last =
        last_draw_below((std::max(0.0, slack) + rounding) / table_.least_scale());
    keep_if([last](const Hop& /*hop*/, std::uint64_t draw) { return draw <= last; });
  } else {
    keep_if([&, laws = table_.laws().data(), left = bound_ - visit.time](const Hop& hop,
                                                                         std::uint64_t draw) {
      const double rest = std::max(side.ahead[hop.node], side.rank(hop.node, beyond));
      return clock.time_at_least(laws[hop.kind], draw, false) + rest < left;
    });
  }
  return {sifted_.data(), next};
}

/// Returns the visits that they would make, where those are sooner than before.
template <bool draws, bool asks_receivers>
[[gnu::noinline]] std::span<const TwoWaySearch::Visit> TwoWaySearch::time_hops(
    const Side& side, std::span<const std::uint32_t> batch, double beyond, const HopClock clock) {
  const HopLaw* laws = table_.laws().data();
  const double* times = side.times.data();
  const double* ahead = side.ahead;
  const double bound = bound_;
  std::size_t count = 0;
  for (const std::uint32_t visit : batch) {
    const double time = side.visits[visit].time;
    const NodeId from = side.visits[visit].node;
    if (time > times[from] || time + ahead[from] >= bound) continue;
    std::span hops = table_.hops(side.way, from);
    if (draws && hops.size() > few_hops) hops = sift(side, side.visits[visit], beyond, clock);
    grow_to(candidates_, count + hops.size());
    Visit* next = candidates_.data() + count;
    const bool from_missed = !asks_receivers && clock.misses(from);
    for (const Hop& hop : hops) {
      const NodeId node = hop.node;
      const bool missed = asks_receivers ? clock.misses(node) : from_missed;
      const double there = time + (draws ? clock.time(laws[hop.kind], clock.draw(hop.arc), missed)
                                         : clock.time_at_least(laws[hop.kind], 0, missed));
      next->time = there;
      next->node = node;
      next->previous = visit;
      next += one_if(there < std::min(times[node], bound - ahead[node]));
    }
    count = next - candidates_.data();
  }
  return {candidates_.data(), count};
}

/// A barrier is entered only where the other side began.
inline void TwoWaySearch::follow(Side& side, const Side& other, std::span<const Visit> candidates) {
  side.make_room(candidates.size());
  double* times = side.times.data();
  const double* others = other.times.data();
  const std::uint8_t* marks = marks_.data();
  const std::uint8_t barring = barring_;
  Visit* visits = side.visits.data();
  Waiting* waiting = side.waiting.data() + side.waiting_count;
  std::uint32_t visit_count = side.visit_count;
  double frontier = side.frontier;
  double bound = bound_;
  const double beyond = other.frontier + least_hop_;
  for (const Visit& candidate : candidates) {
    const double there = candidate.time;
    const NodeId node = candidate.node;
    if ((marks[node] & barring) != 0 && others[node] == unlimited) continue;
    const double rank = side.rank(node, there);
    const std::uint32_t improves = one_if(there < times[node]);
    times[node] = std::min(times[node], there);
    visits[visit_count].time = there;
    visits[visit_count].node = node;
    visits[visit_count].previous = candidate.previous;
    waiting->rank = rank;
    waiting->visit = visit_count;
    visit_count += improves;
    waiting += improves & one_if(rank + beyond < bound);
    frontier = std::min(frontier, rank);
    if (there + others[node] < bound) [[unlikely]] {
      bound = there + others[node];
      meeting_ = node;
    }
  }
  bound_ = bound;
  side.frontier = frontier;
  side.visit_count = visit_count;
  side.waiting_count = static_cast<std::uint32_t>(waiting - side.waiting.data());
}

void TwoWaySearch::list_stops(std::vector<Stop>& stops) const {
  stops.clear();
  const NodeId start = forward_.visits[0].node;
  const Visit* visit = &back_.last_visit_to(meeting_);
  for (; visit->previous != no_visit; visit = &back_.visits[visit->previous]) {
    if (visit->node != start) stops.push_back({visit->node, visit->time});
  }
  visit = &forward_.last_visit_to(meeting_);
  for (; visit->previous != no_visit; visit = &forward_.visits[visit->previous]) {
    if (visit->node != meeting_) stops.push_back({visit->node, bound_ - visit->time});
  }
}

}  // namespace hashrace::models
