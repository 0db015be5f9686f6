#include "sim/engine/flight_flood.hpp"

namespace hashrace::sim {
namespace {

bool has_block(std::span<const Flight> flights, const Tip& block) {
  return std::ranges::any_of(flights,
                             [&](const Flight& each) { return each.block.id == block.id; });
}

}  // namespace

void FlightFlood::run(std::span<const Flight> flights, const Visit& visit) {
  goal_ = models::no_node;
  ahead_ = {};
  line_up(flights, {}, core::never);
  spread(visit, false);
}

void FlightFlood::follow(std::span<const Flight> flights, const Flight& followed,
                         const Visit& visit) {
  goal_ = models::no_node;
  ahead_ = search_.least_times_to(search_.origin(followed.trip));
  line_up(flights, {&followed, 1}, core::never);
  spread(visit, true);
}

/// A node's events keep their order, since all have the same time ahead of them.
std::optional<FlightFlood::Taking> FlightFlood::first_at(std::span<const Flight> flights,
                                                         std::span<const Flight> wanted,
                                                         models::NodeId node, double until) {
  goal_ = node;
  ahead_ = search_.least_times_to(node);
  line_up(flights, wanted, until);
  std::optional<Taking> first;
  const auto goes_on = [&](models::NodeId taker, const Tip& block, double time) {
    if (taker == node && has_block(wanted, block)) first = {block, time};
    return !first;
  };
  spread(goes_on, false);
  return first;
}

void FlightFlood::line_up(std::span<const Flight> flights, std::span<const Flight> wanted,
                          double until) {
  until_ = std::min(until, std::numeric_limits<double>::max());
  runners_.clear();
  for (const Flight& flight : flights) {
    if (flight.none_before > until) break;
    const Runner* last = runners_.empty() ? nullptr : &runners_.back();
    const std::uint32_t level =
        last == nullptr ? 1 : last->level + (beats(flight.block, last->flight->block) ? 1 : 0);
    runners_.push_back(
        {&flight, search_.clock(flight.trip), level, has_block(wanted, flight.block)});
  }
  std::ranges::sort(runners_, {}, [](const Runner& each) { return each.flight->block.id; });
  nodes_.assign(search_.hops().node_count(), {});
  heap_.clear();
  for (std::uint32_t i = 0; i < runners_.size(); ++i) {
    const Flight& flight = *runners_[i].flight;
    heap_.push_back({flight.held + ahead(search_.origin(flight.trip)), i, models::no_node});
  }
  std::ranges::make_heap(heap_, std::greater());
  if (!ties_go_on_) return;
  dues_.assign(runners_.size() * nodes_.size(), core::never);
  for (std::size_t i = 0; i < runners_.size(); ++i) {
    const bool is_copy = i > 0 && runners_[i].flight->block.id == runners_[i - 1].flight->block.id;
    runners_[i].due = is_copy ? runners_[i - 1].due : &dues_[i * nodes_.size()];
  }
}

inline bool FlightFlood::takes_in(const Runner& runner, models::NodeId node) {
  const std::uint32_t held =
      std::exchange(nodes_[node].level, std::max(nodes_[node].level, runner.level));
  if (!ties_go_on_) return runner.level > held;
  return std::exchange(runner.due[node], -core::never) > -core::never && runner.level >= held;
}

/// If it `follows` the one wanted block, it ends when that can get no further.
void FlightFlood::spread(const Visit& visit, bool follows) {
  awaited_ = std::ranges::count_if(runners_, &Runner::is_wanted);
  while ((follows ? awaited_ > 0 : !heap_.empty()) && heap_.front().rank <= until_) {
    std::ranges::pop_heap(heap_, std::greater());
    const Event event = heap_.back();
    heap_.pop_back();
    const Runner& runner = runners_[event.runner];
    const Flight* flight = runner.flight;
    const bool starts = event.node == models::no_node;
    const models::NodeId node = starts ? search_.origin(flight->trip) : event.node;
    const double time = starts ? flight->held : event.rank - ahead(node);
    const bool news = takes_in(runner, node);
    if (runner.is_wanted && starts) --awaited_;
    if (runner.is_wanted || !ties_go_on_) awaited_ -= std::exchange(nodes_[node].awaited, 0);
    if (news && !visit(node, flight->block, time)) return;
    if (starts || (news && (!search_.is_barrier(node) || search_.passes_barriers(flight->trip)))) {
      const double sent = starts ? flight->sent : time;
      ties_go_on_ ? send<true>(event.runner, node, sent) : send<false>(event.runner, node, sent);
    }
  }
}

/// Most hops are too slow to matter, which a bound on their time shows. Which ones cannot be
/// predicted, so they are sifted out without a branch.
template <bool ties_go_on>
void FlightFlood::send(std::uint32_t runner, models::NodeId from, double time) {
  const models::HopClock clock = runners_[runner].clock;
  const std::uint32_t level = runners_[runner].level;
  double* const due = runners_[runner].due;
  const auto is_too_late = [&](models::NodeId node, double arrival) -> bool {
    const bool is_second =
        ties_go_on ? due[node] <= arrival : nodes_[node].has_first(level, runner, arrival);
    return is_second | (arrival + ahead(node) > until_);
  };
  const models::HopTable& table = search_.hops();
  const bool draws = table.draws_latencies();
  const std::span<const models::Hop> hops = table.hops(models::Way::from, from);
  if (sifted_.size() < hops.size()) sifted_.resize(hops.size());
  std::size_t count = 0;
  // Where all nodes are linked, there is mostly time left only for the hop to the goal.
  if (goal_ != models::no_node && table.is_flat() &&
      time + table.least_hop(clock) + table.least_hop(clock, clock.misses(goal_)) > until_) {
    for (const models::Hop& hop : table.hops_between(from, goal_))
      sifted_[count++] = {goal_, hop.arc, hop.kind};
  } else {
    for (const models::Hop& hop : hops) {
      if (nodes_[hop.node].level >= level + (ties_go_on ? 1 : 0)) continue;
      const double earliest = time + clock.time_at_least(table.laws()[hop.kind],
                                                         draws ? clock.draw(hop.arc) : 0, false);
      sifted_[count] = hop;
      count += static_cast<std::size_t>(!is_too_late(hop.node, earliest));
    }
  }
  const std::uint32_t awaited = runners_[runner].is_wanted ? 1 : 0;
  for (const auto& [to, arc, kind] : std::span(sifted_).first(count)) {
    Node& peer = nodes_[to];
    const double arrival = time + clock.time(table.laws()[kind], clock.draw(arc), clock.misses(to));
    if (is_too_late(to, arrival)) continue;
    if constexpr (ties_go_on) due[to] = arrival;
    if (peer.coming <= level) peer = {peer.level, level, runner, peer.awaited, arrival};
    if (to == goal_ && awaited > 0) until_ = arrival;
    peer.awaited += awaited;
    awaited_ += awaited;
    heap_.push_back({arrival + ahead(to), runner, to});
    std::ranges::push_heap(heap_, std::greater());
  }
}

}  // namespace hashrace::sim
