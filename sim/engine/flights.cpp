#include "sim/engine/flights.hpp"

#include <ranges>

namespace hashrace::sim {

Flights::Flights(const Race& race)
    : margin_(relative_answer_lag / 4 * race.block_interval),
      has_uncles_(race.uncles.has_value()),
      search_(*race.routes, 1e-8 * race.block_interval),
      alike_(search_.trips_are_alike()) {}

void Flights::raise_floor(Tip floor) {
  floor_ = floor;
  if (!has_uncles_) flights_.erase(flights_.begin(), flights_.end() - std::ssize(from(floor)));
}

void Flights::drop_before(BlockId first) {
  std::erase_if(flights_, [first](const Flight& each) { return each.block.id < first; });
}

void Flights::reset(Tip floor) {
  floor_ = floor;
  flights_.clear();
}

void Flights::add(const Flight& flight) {
  auto place = flights_.end();
  while (place != flights_.begin() && beats((place - 1)->block, flight.block)) --place;
  flights_.insert(place, flight)->order = added_++;
}

std::optional<Tip> Flights::tip_at(models::NodeId node, double time) {
  for (auto end = flights_.end(); end != flights_.begin();) {
    const Tip best = (end - 1)->block;
    if (beats(floor_, best)) break;
    auto first = end - 1;
    bool alone = true;  // at this level of work
    for (; first != flights_.begin() && ties((first - 1)->block, best); --first)
      alone &= (first - 1)->block.id == best.id;
    if (alone && best.id == floor_.id) break;
    const std::span<const Flight> level(first, std::exchange(end, first));
    if (alone && !may_be_delayed(level.front())) {
      const auto is_here = [&](const Flight& each) { return arrives(each, node, time); };
      if (std::ranges::any_of(level, is_here)) return best;
      continue;
    }
    const Flight* held = nullptr;
    double earliest = time;
    for (const Flight& each : level) {
      const double at = each.sent <= earliest ? arrival(each, node, earliest) : core::never;
      if (at > earliest) continue;
      held = &each;
      earliest = at;
    }
    if (held == nullptr) continue;
    return comes_first(*held, node, earliest) ? std::optional(held->block) : std::nullopt;
  }
  return floor_;
}

bool Flights::comes_first(const Flight& flight, models::NodeId node, double arrival) {
  for (const Flight& rival : from(flight.block)) {
    if (rival.block.id != flight.block.id && arrives(rival, node, arrival + margin_)) return false;
  }
  return !may_be_stopped(flight, node, arrival);
}

bool Flights::can_delay(const Flight& rival, const Flight& flight) const {
  return rival.block.id != flight.block.id && !search_.is_no_slower(rival.trip, flight.trip);
}

bool Flights::meets_slower(const Flight& flight, models::NodeId node, double arrival) {
  const models::Corridor* way = nullptr;
  for (const Flight& rival : from(flight.block)) {
    if (rival.sent > arrival + margin_ || !can_delay(rival, flight)) continue;
    // With uncles a node passes on all that it has not seen, and only a descendant shows it a
    // block.
    if (has_uncles_ && ties(rival.block, flight.block)) continue;
    if (way == nullptr) way = &search_.corridor(flight.trip, node);
    for (const auto& [stop, time] : way->stops | std::views::drop(1)) {
      if (arrives(rival, stop, flight.sent + time + margin_)) return true;
    }
  }
  return false;
}

bool Flights::has_slower_rival(const Flight& flight) {
  return std::ranges::any_of(from(flight.block),
                             [&](const Flight& rival) { return can_delay(rival, flight); });
}

}  // namespace hashrace::sim
