#include "sim/engine/flights.hpp"

namespace hashrace::sim {

Flights::Flights(const Race& race, const TieBreaker& breaker)
    : breaker_(breaker),
      search_(*race.routes),
      flood_(search_, breaker.is_even()),
      wave_(search_),
      stops_matter_(!search_.trips_are_alike() && !race.uncles) {}

void Flights::add(const Flight& flight) {
  auto place = flights_.end();
  while (place != flights_.begin() && beats((place - 1)->block, flight.block)) --place;
  place = flights_.insert(place, flight);
  place->none_before = place + 1 == flights_.end() ? flight.held : (place + 1)->none_before;
}

std::span<const Flight> Flights::from(const Tip& block) const {
  const auto is_worse = [&](const Flight& each) { return beats(block, each.block); };
  return {std::ranges::partition_point(flights_, is_worse), flights_.end()};
}

const Flight* Flights::lone_best() const {
  return !flights_.empty() && from(flights_.back().block).size() == 1 ? &flights_.back() : nullptr;
}

const Flight& Flights::find(const Tip& block, std::uint32_t start) const {
  return *std::ranges::find_if(from(block), [&](const Flight& each) {
    return each.block.id == block.id && each.trip.start == start;
  });
}

void Flights::forget(Tip base, BlockId first) {
  base_ = base;
  std::erase_if(flights_, [&](const Flight& each) {
    return each.block.id < first && beats(base, each.block);
  });
}

void Flights::rebase(double origin) {
  for (Flight& flight : flights_) flight.rebase(origin);
}

Tip Flights::tip_at(models::NodeId node, double time) {
  for (auto end = flights_.end(); end != flights_.begin() && beats((end - 1)->block, base_);) {
    auto first = end - 1;
    while (first != flights_.begin() && ties((first - 1)->block, first->block)) --first;
    if (const auto tip = tip_among({first, std::exchange(end, first)}, node, time)) return *tip;
  }
  return base_;
}

/// A base without flights has always been everywhere.
bool Flights::had_by(const Tip& tip, models::NodeId node, double time) {
  const std::span<const Flight> all = from(tip);
  const auto is_better = [&](const Flight& each) { return beats(each.block, tip); };
  const std::span equals(all.begin(), std::ranges::find_if(all, is_better));
  return equals.empty() || tip_among(equals, node, time);
}

/// These three are for flights of equal work, where no better block has come.
std::optional<Tip> Flights::tip_among(std::span<const Flight> equals, models::NodeId node,
                                      double time) {
  if (breaker_.is_even() && equals.size() > 1) return preferred_among(equals, node, time);
  return first_among(equals, node, time);
}

std::optional<Tip> Flights::preferred_among(std::span<const Flight> equals, models::NodeId node,
                                            double time) {
  chosen_.assign(equals.begin(), equals.end());
  const auto rank = [&](const Flight& each) { return breaker_.rank(each.block, node); };
  for (auto first = chosen_.begin(); first != chosen_.end();) {
    const BlockId id = std::ranges::min_element(first, chosen_.end(), {}, rank)->block.id;
    // A block's copies must stay in order.
    auto end = first;
    for (auto each = first; each != chosen_.end(); ++each) {
      if (each->block.id == id) std::rotate(end++, each, each + 1);
    }
    if (const auto tip = first_among({std::exchange(first, end), end}, node, time)) return tip;
  }
  return std::nullopt;
}

std::optional<Tip> Flights::first_among(std::span<const Flight> equals, models::NodeId node,
                                        double time) {
  const Flight& front = equals.front();
  const auto is_copy = [&](const Flight& each) { return each.block.id == front.block.id; };
  if (std::ranges::all_of(equals, is_copy)) {
    // Whether it has come is a quicker question than when.
    double unopposed = time;
    for (const Flight& rival : stops_matter_ ? from(front.block) : std::span<const Flight>()) {
      if (can_stop(rival, front))
        unopposed = std::min(unopposed, std::nextafter(rival.held, -core::never));
    }
    const auto is_here = [&](const Flight& each) { return arrives(each, node, unopposed); };
    if (std::ranges::any_of(equals, is_here)) return front.block;
    if (unopposed == time) return std::nullopt;
  }
  // A block that was found here came first, or its finder would have built on the other.
  for (const Flight& each : equals) {
    if (search_.origin(each.trip) == node && each.held <= time) return each.block;
  }
  return first_taken(equals, node, time);
}

/// The first of these to get there by then, given that no better flight does.
std::optional<Tip> Flights::first_taken(std::span<const Flight> flights, models::NodeId node,
                                        double time) {
  if (const Flight* winner = clear_winner(flights, node, time)) return winner->block;
  const auto [first, soonest] = first_of(flights, node, time);
  if (first == nullptr) return std::nullopt;
  if (!may_be_stopped(*first, node, soonest)) return first->block;
  // A flood is far smaller with a limit, and one of its equals has probably come on time.
  double likely = soonest;
  for (const Flight& each : flights) {
    if (beats(each.block, flights.front().block)) break;
    likely = std::max(likely, arrival(each, node, time));
  }
  const std::span<const Flight> rivals = from(flights.front().block);
  auto taken = flood_.first_at(rivals, flights, node, std::min(likely, time));
  if (!taken && likely < time) taken = flood_.first_at(rivals, flights, node, time);
  return taken ? std::optional(taken->block) : std::nullopt;
}

/// With drawn hops, the first to leave is often so far ahead on its usual path that no search is
/// needed. Null if it is not.
const Flight* Flights::clear_winner(std::span<const Flight> flights, models::NodeId node,
                                    double time) {
  if (!search_.draws_hops() || flights.empty()) return nullptr;
  const Flight& first = flights.front();
  const double arrival = usual_arrival(first, node);
  if (arrival > time || arrival == core::never) return nullptr;
  for (const Flight& rival : from(first.block)) {
    if (rival.none_before > arrival) break;
    if (rival.block.id != first.block.id &&
        search_.could_reach(rival.trip, stops_, arrival - rival.held))
      return nullptr;
  }
  return &first;
}

Flights::Arrival Flights::first_of(std::span<const Flight> flights, models::NodeId node,
                                   double limit) {
  Arrival first{.time = limit};
  for (const Flight& each : flights) {
    if (each.none_before > first.time) break;
    if (each.held > first.time) continue;
    const double time = arrival(each, node, first.time);
    const bool wins_heat = first.flight == nullptr || each.block.id < first.flight->block.id;
    if (time < first.time || (time == first.time && time < core::never && wins_heat))
      first = {&each, time};
  }
  return first;
}

/// Whether a node that has `rival`, which is no worse, would not pass the block on.
bool Flights::outranks(const Tip& rival, const Tip& block) const {
  return breaker_.is_even() ? beats(rival, block) : rival.id != block.id;
}

bool Flights::can_stop(const Flight& rival, const Flight& flight) const {
  return stops_matter_ && outranks(rival.block, flight.block) &&
         !search_.is_no_slower(rival.trip, flight.trip);
}

bool Flights::may_be_stopped(const Flight& flight, models::NodeId node, double arrival) {
  if (!stops_matter_ || node == search_.origin(flight.trip)) return false;
  for (const Flight& rival : from(flight.block)) {
    if (rival.none_before > arrival) break;
    if (rival.held <= arrival && can_stop(rival, flight) &&
        search_.may_be_met(flight.trip, node, rival.trip, rival.sent - flight.sent))
      return true;
  }
  return false;
}

double Flights::earliest(const Flight& flight, models::NodeId node) {
  const std::span<const double> least = search_.least_times_to(node);
  return flight.sent + (least.empty() ? 0 : least[search_.origin(flight.trip)]);
}

bool Flights::is_on_time(const Flight& flight, models::NodeId node, double arrival) {
  if (!stops_matter_) return true;
  const auto comes_too = [&](const Flight& rival) {
    return outranks(rival.block, flight.block) && arrives(rival, node, arrival);
  };
  return std::ranges::none_of(from(flight.block), comes_too) &&
         !may_be_stopped(flight, node, arrival);
}

double Flights::flooded_arrival(const Tip& block, models::NodeId node) {
  chosen_.clear();
  std::ranges::copy_if(from(block), std::back_inserter(chosen_), [&](const Flight& each) {
    return each.block.id == block.id || outranks(each.block, block);
  });
  const auto first = flood_.first_at(from(block), chosen_, node, core::never);
  return first && first->block.id == block.id ? first->time : core::never;
}

double Flights::next_taking(std::span<const models::NodeId> nodes, double now) {
  double next = core::never;
  if (stops_matter_) {
    flood_.run(from(base_), [&](models::NodeId node, const Tip&, double time) {
      if (time > now && std::ranges::binary_search(nodes, node)) next = time;
      return next == core::never;
    });
    return next;
  }
  for (const Flight& flight : from(base_)) {
    for (const models::NodeId node : nodes) {
      if (const double time = arrival(flight, node, next); time > now) next = std::min(next, time);
    }
  }
  return next;
}

bool Flights::has_reached(const Tip& block, models::NodeId node, double time) {
  for (const Flight& each : from(block)) {
    if (beats(each.block, block)) break;
    if (each.block.id == block.id && arrives(each, node, time)) return true;
  }
  return false;
}

/// The block's own flights, and those that would keep it from being the node's tip by coming first.
std::span<const Flight> Flights::contenders(const Tip& block, models::NodeId node) {
  if (!breaker_.is_even()) return from(block);
  chosen_.clear();
  std::ranges::copy_if(from(block), std::back_inserter(chosen_), [&](const Flight& each) {
    return !breaker_.prefers(block, each.block, node);
  });
  return chosen_;
}

/// With drawn hops, a node without a clear winner takes searches. A wave takes them at each
/// neighbour instead. Each looks at roughly as many nodes as the square of its path's hops, or as
/// the root of their number if that is more, and one flood of all may be quicker.
bool Flights::is_taken_by_any(const Tip& block, std::span<const models::NodeId> nodes,
                              double time) {
  if (stops_matter_ && search_.draws_hops()) {
    const models::HopTable& table = search_.hops();
    if (!breaker_.is_even() && table.arc_count() < nodes.size() * table.node_count()) {
      if (const auto taken = wave_.gets_to_any(from(block), block, nodes, time)) return *taken;
    }
    const auto fewest = static_cast<std::size_t>(1.5 * std::sqrt(table.node_count()));
    std::size_t searched = 0;
    for (const models::NodeId node : nodes) {
      if (clear_winner(contenders(block, node), node, time) == nullptr)
        searched += std::max(fewest, stops_.size() * stops_.size());
    }
    if (searched > table.node_count()) return is_taken_in_flood(block, nodes, time);
  }
  return std::ranges::any_of(nodes, [&](models::NodeId node) {
    const std::optional<Tip> first = first_taken(contenders(block, node), node, time);
    return first && first->id == block.id;
  });
}

bool Flights::is_taken_in_flood(const Tip& block, std::span<const models::NodeId> nodes,
                                double time) {
  const std::span<const Flight> flights = from(block);
  const auto own = std::ranges::find(flights, block.id, [](auto& each) { return each.block.id; });
  if (own == flights.end()) return false;
  bool taken = false;
  is_closed_.assign(search_.hops().node_count(), false);
  flood_.follow(flights, *own, [&](models::NodeId node, const Tip& tip, double when) {
    taken = tip.id == block.id && when <= time && !is_closed_[node] &&
            std::ranges::binary_search(nodes, node);
    if (!breaker_.prefers(block, tip, node)) is_closed_[node] = true;
    return !taken;
  });
  return taken;
}

}  // namespace hashrace::sim
