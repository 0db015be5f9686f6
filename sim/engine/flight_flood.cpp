#include "sim/engine/flight_flood.hpp"

namespace hashrace::sim {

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
  nodes_.assign(graph_.node_count(), {});
  heap_.clear();
  for (std::uint32_t i = 0; i < runners_.size(); ++i)
    heap_.push_back({runners_[i].flight->held, i, models::no_node});
  std::ranges::make_heap(heap_, std::greater());
}

void FlightFlood::run(std::span<const Flight> flights, double until, const Visit& visit,
                      std::optional<BlockId> followed) {
  line_up(flights, until);
  const auto counts = [&](const Runner& each) {
    return !followed || each.flight->block.id == *followed;
  };
  std::size_t events = std::ranges::count_if(runners_, counts);
  while (events > 0 && heap_.front().time <= until) {
    std::ranges::pop_heap(heap_, std::greater());
    const Event event = heap_.back();
    heap_.pop_back();
    const auto& [flight, hop_time, level] = runners_[event.runner];
    const bool starts = event.node == models::no_node;
    const models::NodeId node = starts ? search_.origin(flight->trip) : event.node;
    const bool news = level > nodes_[node].level;
    if (news) {
      nodes_[node].level = level;
      if (!visit(node, flight->block, event.time)) return;
    }
    const bool goes_on = starts || (news && !search_.is_barrier(node));
    const std::size_t more =
        goes_on ? send(event.runner, node, starts ? flight->sent : event.time, until) : 0;
    if (counts(runners_[event.runner])) events += more - 1;
  }
}

std::size_t FlightFlood::send(std::uint32_t runner, models::NodeId from, double time,
                              double until) {
  const auto& [flight, hop_time, level] = runners_[runner];
  const std::size_t before = heap_.size();
  for (const models::Arc& arc : graph_.arcs_from(from)) {
    Node& peer = nodes_[arc.to];
    if (peer.level >= level) continue;
    const double arrival = time + hop_time(arc);
    if (arrival > until || (peer.coming >= level && peer.coming_at < arrival)) continue;
    if (peer.coming <= level) peer = {peer.level, level, arrival};
    heap_.push_back({arrival, runner, arc.to});
    std::ranges::push_heap(heap_, std::greater());
  }
  return heap_.size() - before;
}

}  // namespace hashrace::sim
