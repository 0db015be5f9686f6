#include "models/network/two_way_search.hpp"

#include <algorithm>

namespace hashrace::models {
namespace {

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

TwoWaySearch::TwoWaySearch(const HopTable& table, std::span<const std::uint8_t> is_barrier)
    : table_(table), is_barrier_(is_barrier) {}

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
  step_ = std::max(step_, clock.tick());
  meeting_ = bound_ < question.below ? question.start : no_node;
  while (forward_.frontier + back_.frontier < bound_ &&
         (meeting_ == no_node || bound_ > question.enough)) {
    const bool goes_forward = forward_.waiting_count < back_.waiting_count;
    play_round(goes_forward ? forward_ : back_, goes_forward ? back_ : forward_, clock);
  }
  return meeting_ == no_node ? unlimited : bound_;
}

/// A path that beats the bound has a waiting node on each side, until the two meet at a node of it.
/// So a hop matters only if the rank that it leads to, plus the other frontier, is below the bound.
void TwoWaySearch::play_round(Side& side, const Side& other, const HopClock& clock) {
  std::size_t count = 0;
  for (const std::uint32_t index : take_batch(side, bound_ - other.frontier)) {
    const Visit& visit = side.visits[index];
    if (visit.time > side.times[visit.node] || visit.time + side.ahead[visit.node] >= bound_)
      continue;
    grow_to(candidates_, count + table_.hops(side.way, visit.node).size());
    Candidate* next = candidates_.data() + count;
    next = table_.draws_decide() ? sift_by_draw(side, index, other.frontier, clock, next)
                                 : sift_by_time(side, index, other.frontier, clock, next);
    count = next - candidates_.data();
  }
  follow(side, other, {candidates_.data(), count}, clock);
}

/// Visits whose rank is `useless` or more are dropped. A short step makes many rounds, and a long
/// one takes nodes that do not matter, so it is steered to take a small part of those that wait.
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
  step_ *= steering[one_if(kept > 0) & one_if(taken < 2 + kept / 8)];
  return {batch, taken};
}

/// Adds the visit's hops that could matter, to judge by lower bounds on their times.
inline TwoWaySearch::Candidate* TwoWaySearch::sift_by_time(const Side& side, std::uint32_t visit,
                                                           double beyond, const HopClock& clock,
                                                           Candidate* next) const {
  const auto [time, node, previous] = side.visits[visit];
  const bool missed = side.way == Way::to && clock.misses(node);
  const bool draws = table_.draws_latencies();
  const HopLaw* laws = table_.laws().data();
  for (const Hop& hop : table_.hops(side.way, node)) {
    const std::uint64_t draw = draws ? clock.draw(hop.arc) : 0;
    const double there = time + clock.time_at_least(laws[hop.kind], draw, missed);
    const double rest = std::max(side.ahead[hop.node], side.rank(hop.node, beyond));
    const std::uint32_t passes =
        one_if(there + rest < bound_) & one_if(there < side.times[hop.node]);
    *next = {&hop, draw, visit};
    next += passes;
  }
  return next;
}

/// The same, to judge by their draws alone: a hop raises the rank by at least what its draw adds.
inline TwoWaySearch::Candidate* TwoWaySearch::sift_by_draw(const Side& side, std::uint32_t visit,
                                                           double beyond, const HopClock& clock,
                                                           Candidate* next) const {
  const auto [time, node, previous] = side.visits[visit];
  const double rounding = 2 * clock.tick();
  const double slack = std::max(0.0, bound_ - beyond - side.rank(node, time)) + rounding;
  const std::uint64_t last = last_draw_below(slack / table_.least_scale());
  for (const Hop& hop : table_.hops(side.way, node)) {
    const std::uint64_t draw = clock.draw(hop.arc);
    *next = {&hop, draw, visit};
    next += one_if(draw <= last);
  }
  return next;
}

/// A barrier is entered only where the other side began.
inline void TwoWaySearch::follow(Side& side, const Side& other,
                                 std::span<const Candidate> candidates, const HopClock clock) {
  side.make_room(candidates.size());
  const HopLaw* laws = table_.laws().data();
  std::uint32_t visit_count = side.visit_count;
  std::uint32_t waiting_count = side.waiting_count;
  for (const auto& [hop, draw, previous] : candidates) {
    const NodeId node = hop->node;
    if (is_barrier_[node] != 0 && other.times[node] == unlimited) continue;
    const Visit& from = side.visits[previous];
    const bool missed = clock.misses(side.way == Way::from ? node : from.node);
    const double there = from.time + clock.time(laws[hop->kind], draw, missed);
    const double rank = side.rank(node, there);
    const std::uint32_t improves = one_if(there < side.times[node]);
    side.times[node] = std::min(side.times[node], there);
    side.visits[visit_count] = {there, node, previous};
    side.waiting[waiting_count] = {rank, visit_count};
    visit_count += improves;
    waiting_count += improves & one_if(rank + other.frontier < bound_);
    if (there + other.times[node] < bound_) {
      bound_ = there + other.times[node];
      meeting_ = node;
    }
  }
  const auto added = std::span(side.waiting).first(waiting_count).subspan(side.waiting_count);
  side.frontier = std::min(side.frontier, lowest_rank(added));
  side.visit_count = visit_count;
  side.waiting_count = waiting_count;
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
