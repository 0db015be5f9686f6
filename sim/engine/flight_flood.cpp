#include "sim/engine/flight_flood.hpp"

namespace hashrace::sim {

void FlightFlood::run(std::span<const Flight> flights, double until, const Visit& visit,
                      std::optional<BlockId> followed) {
  ahead_ = {};
  spread(flights, until, visit, followed);
}

/// A node's events keep their order, since all have the same time ahead of them.
std::optional<FlightFlood::Taking> FlightFlood::first_at(std::span<const Flight> flights,
                                                         std::span<const Flight> wanted,
                                                         models::NodeId node, double until) {
  ahead_ = search_.least_times_to(node);
  std::optional<Taking> first;
  const auto goes_on = [&](models::NodeId taker, const Tip& block, double time) {
    const auto is_it = [&](const Flight& each) { return each.block.id == block.id; };
    if (taker == node && std::ranges::any_of(wanted, is_it)) first = {block, time};
    return !first;
  };
  spread(flights, until, goes_on, std::nullopt);
  return first;
}

void FlightFlood::line_up(std::span<const Flight> flights, double until) {
  runners_.clear();
  for (const Flight& flight : flights) {
    if (flight.none_before > until) break;
    const Runner* last = runners_.empty() ? nullptr : &runners_.back();
    const std::uint32_t level =
        last == nullptr ? 1 : last->level + (beats(flight.block, last->flight->block) ? 1 : 0);
    runners_.push_back({&flight, search_.clock(flight.trip), level});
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

void FlightFlood::spread(std::span<const Flight> flights, double until, const Visit& visit,
                         std::optional<BlockId> followed) {
  until = std::min(until, std::numeric_limits<double>::max());
  line_up(flights, until);
  const auto counts = [&](const Runner& each) {
    return !followed || each.flight->block.id == *followed;
  };
  std::size_t events = std::ranges::count_if(runners_, counts);
  while (events > 0 && heap_.front().rank <= until) {
    std::ranges::pop_heap(heap_, std::greater());
    const Event event = heap_.back();
    heap_.pop_back();
    const Flight* flight = runners_[event.runner].flight;
    const bool starts = event.node == models::no_node;
    const models::NodeId node = starts ? search_.origin(flight->trip) : event.node;
    const double time = starts ? flight->held : event.rank - ahead(node);
    const bool news = takes_in(runners_[event.runner], node);
    if (news && !visit(node, flight->block, time)) return;
    std::size_t more = 0;
    if (starts || (news && !search_.is_barrier(node))) {
      const double sent = starts ? flight->sent : time;
      more = ties_go_on_ ? send<true>(event.runner, node, sent, until)
                         : send<false>(event.runner, node, sent, until);
    }
    if (counts(runners_[event.runner])) events += more - 1;
  }
}

/// Most hops are too slow to matter, which a bound on their time shows. Which ones cannot be
/// predicted, so they are sifted out without a branch.
template <bool ties_go_on>
std::size_t FlightFlood::send(std::uint32_t runner, models::NodeId from, double time,
                              double until) {
  const models::HopClock clock = runners_[runner].clock;
  const std::uint32_t level = runners_[runner].level;
  double* const due = runners_[runner].due;
  const auto is_too_late = [&](models::NodeId node, double arrival) -> bool {
    const bool is_second =
        ties_go_on ? due[node] <= arrival : nodes_[node].has_first(level, runner, arrival);
    return is_second | (arrival + ahead(node) > until);
  };
  const models::HopTable& table = search_.hops();
  const bool draws = table.draws_latencies();
  const std::span<const models::Hop> hops = table.hops(models::Way::from, from);
  if (sifted_.size() < hops.size()) sifted_.resize(hops.size());
  std::size_t count = 0;
  for (const models::Hop& hop : hops) {
    if (nodes_[hop.node].level >= level + (ties_go_on ? 1 : 0)) continue;
    const double earliest =
        time + clock.time_at_least(table.laws()[hop.kind], draws ? clock.draw(hop.arc) : 0, false);
    sifted_[count] = hop;
    count += static_cast<std::size_t>(!is_too_late(hop.node, earliest));
  }
  const std::size_t before = heap_.size();
  for (const auto& [to, arc, kind] : std::span(sifted_).first(count)) {
    Node& peer = nodes_[to];
    const double arrival = time + clock.time(table.laws()[kind], clock.draw(arc), clock.misses(to));
    if (is_too_late(to, arrival)) continue;
    if constexpr (ties_go_on) due[to] = arrival;
    if (peer.coming <= level) peer = {peer.level, level, runner, arrival};
    heap_.push_back({arrival + ahead(to), runner, to});
    std::ranges::push_heap(heap_, std::greater());
  }
  return heap_.size() - before;
}

}  // namespace hashrace::sim
