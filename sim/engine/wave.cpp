#include "sim/engine/wave.hpp"

namespace hashrace::sim {

std::optional<bool> Wave::gets_to_any(std::span<const Flight> flights, const Tip& block,
                                      std::span<const models::NodeId> nodes, double time) {
  flights_ = flights;
  block_ = block;
  const std::optional<bool> gets_there = spread(nodes, time);
  search_.open_all();
  return gets_there;
}

std::optional<bool> Wave::spread(std::span<const models::NodeId> nodes, double time) {
  const std::size_t node_count = search_.hops().node_count();
  const std::size_t most_work = search_.work() + 4 * node_count;  // about that of a flood
  is_decided_.assign(node_count, false);
  arrivals_.clear();
  std::optional<models::HopClock> clock;
  for (const Flight& flight : flights_) {
    if (beats(flight.block, block_)) break;
    if (flight.block.id == block_.id)
      send(clock.emplace(search_.clock(flight.trip)), search_.origin(flight.trip), flight.sent);
  }
  while (arrivals_.next_time() <= time) {
    const auto [arrival, rank, node] = arrivals_.pop();
    if (is_decided_[node]) continue;
    is_decided_[node] = true;
    const std::optional<bool> beaten = is_beaten(node, arrival);
    if (!beaten || search_.work() > most_work) return std::nullopt;
    if (*beaten) continue;
    if (std::ranges::binary_search(nodes, node)) return true;
    search_.close(node);
    send(*clock, node, arrival);
  }
  return false;
}

void Wave::send(const models::HopClock& clock, models::NodeId from, double time) {
  const models::HopTable& table = search_.hops();
  for (const auto& [to, arc, kind] : table.hops(models::Way::from, from)) {
    if (is_decided_[to] || search_.is_barrier(to)) continue;
    arrivals_.push(time + clock.time(table.laws()[kind], clock.draw(arc), clock.misses(to)), 0, to);
  }
}

/// The nodes that have taken the block are closed to its equals.
std::optional<bool> Wave::is_beaten(models::NodeId node, double time) {
  std::optional<bool> beaten = false;
  for (const Flight& rival : flights_) {
    if (rival.none_before > time) break;
    const double latest = rival.block.id < block_.id ? time : std::nextafter(time, -core::never);
    if (rival.block.id == block_.id || rival.held > latest) continue;
    if (search_.origin(rival.trip) == node) return true;
    const double arrival = rival.sent + search_.some_path(rival.trip, node, latest - rival.sent,
                                                          ties(rival.block, block_), stops_);
    if (arrival > latest) continue;
    if (!may_be_stopped(rival, node, arrival)) return true;
    beaten.reset();
  }
  return beaten;
}

/// By a third block, on the path that `stops_` has.
bool Wave::may_be_stopped(const Flight& flight, models::NodeId node, double arrival) {
  for (const Flight& third : flights_) {
    if (third.none_before > arrival) break;
    if (third.block.id == block_.id || third.block.id == flight.block.id ||
        beats(flight.block, third.block) || third.held > arrival)
      continue;
    if (search_.reaches(third.trip, node, stops_, arrival - third.held)) return true;
  }
  return false;
}

}  // namespace hashrace::sim
