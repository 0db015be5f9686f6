#include "sim/engine/flight_flood.hpp"

namespace hashrace::sim {

void FlightFlood::run(std::span<const Flight> flights, double until, const Visit& visit,
                      std::optional<BlockId> followed) {
  ahead_ = {};
  spread(flights, until, visit, followed);
}

/// A node's events keep their order, since all have the same time ahead of them.
std::optional<FlightFlood::Taking> FlightFlood::first_at(std::span<const Flight> flights,
                                                         models::NodeId node, double until) {
  ahead_ = search_.least_times_to(node);
  std::optional<Taking> first;
  const auto goes_on = [&](models::NodeId taker, const Tip& block, double time) {
    if (taker == node) first = {block, time};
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
    const auto& [flight, clock, level] = runners_[event.runner];
    const bool starts = event.node == models::no_node;
    const models::NodeId node = starts ? search_.origin(flight->trip) : event.node;
    const double time = starts ? flight->held : event.rank - ahead(node);
    const bool news = level > nodes_[node].level;
    if (news) {
      nodes_[node].level = level;
      if (!visit(node, flight->block, time)) return;
    }
    const bool goes_on = starts || (news && !search_.is_barrier(node));
    const std::size_t more =
        goes_on ? send(event.runner, node, starts ? flight->sent : time, until) : 0;
    if (counts(runners_[event.runner])) events += more - 1;
  }
}

/// Most hops are too slow to matter, which a bound on their time shows. Which ones cannot be
/// predicted, so they are sifted out without a branch.
std::size_t FlightFlood::send(std::uint32_t runner, models::NodeId from, double time,
                              double until) {
  const models::HopClock clock = runners_[runner].clock;
  const std::uint32_t level = runners_[runner].level;
  const models::HopTable& table = search_.hops();
  const bool draws = table.draws_latencies();
  const std::span<const models::Hop> hops = table.hops(models::Way::from, from);
  if (sifted_.size() < hops.size()) sifted_.resize(hops.size());
  std::size_t count = 0;
  for (const models::Hop& hop : hops) {
    const Node& peer = nodes_[hop.node];
    if (peer.level >= level) continue;
    const double earliest =
        time + clock.time_at_least(table.laws()[hop.kind], draws ? clock.draw(hop.arc) : 0, false);
    const bool is_late =
        peer.has_first(level, runner, earliest) | (earliest + ahead(hop.node) > until);
    sifted_[count] = hop;
    count += static_cast<std::size_t>(!is_late);
  }
  const std::size_t before = heap_.size();
  for (const auto& [to, arc, kind] : std::span(sifted_).first(count)) {
    Node& peer = nodes_[to];
    const double arrival = time + clock.time(table.laws()[kind], clock.draw(arc), clock.misses(to));
    if (peer.has_first(level, runner, arrival) || arrival + ahead(to) > until) continue;
    if (peer.coming <= level) peer = {peer.level, level, runner, arrival};
    heap_.push_back({arrival + ahead(to), runner, to});
    std::ranges::push_heap(heap_, std::greater());
  }
  return heap_.size() - before;
}

}  // namespace hashrace::sim
