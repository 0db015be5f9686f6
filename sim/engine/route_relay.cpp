#include "sim/engine/route_relay.hpp"

#include <ranges>

namespace hashrace::sim {
namespace {

/// Stands for a node in the forecast that a block has had the time to reach all.
constexpr models::NodeId everywhere = models::no_node;

/// With more, the floor has stuck, and looking through them all would cost more than a flood.
constexpr std::size_t most_flights = 256;

/// Deviants come first.
std::vector<models::NodeId> listening_nodes(const Race& race) {
  const RelayNetwork& network = *race.network;
  std::vector<models::NodeId> nodes;
  std::vector<bool> listens(network.graph.node_count());
  const auto add = [&](std::size_t miner) {
    const models::NodeId node = network.senders[miner].node;
    if (!listens[node]) nodes.push_back(node);
    listens[node] = true;
  };
  for (const Deviant& deviant : race.deviants) add(deviant.miner);
  for (std::size_t miner = 0; race.real_work && miner < network.senders.size(); ++miner) add(miner);
  if (race.moving) std::ranges::for_each(race.moving->hoppers, add, &MovingPower::Hopper::miner);
  return nodes;
}

/// A deviant's answer can move other listeners. Between hoppers, order shows only if no power is
/// left after the first has heard, since no time is then drawn.
bool order_of_listeners_shows(const Race& race) {
  if (!race.deviants.empty()) return race.real_work || race.has_hoppers();
  if (!race.has_hoppers()) return false;
  const auto with_power = std::ranges::count_if(race.moving->first, [](double p) { return p > 0; });
  return !race.moving->changes.empty() || with_power <= std::ssize(race.moving->hoppers);
}

}  // namespace

RouteRelay::RouteRelay(const Race& race, std::uint64_t replication, Timeline& timeline,
                       const PlayOptions& options)
    : race_(race),
      network_(*race.network),
      replication_(replication),
      timeline_(timeline),
      options_(options),
      hop_seed_(hop_seed(race, replication)),
      flights_(race),
      listener_at_(network_.graph.node_count(), models::no_node),
      deviants_(race.deviants.size()),
      needs_last_bit_(race.real_work || race.has_hoppers() || deviants_ > 1),
      needs_order_(order_of_listeners_shows(race)) {
  for (const models::NodeId node : listening_nodes(race)) {
    listener_at_[node] = static_cast<std::uint32_t>(listeners_.size());
    listeners_.push_back({node});
  }
}

/// Without a lag, a deviant's answers run dead heats, which only the flood's order decides. So does
/// it among listeners that a block reaches in no time.
bool RouteRelay::suits(const Race& race) {
  if (!race.network || (!race.deviants.empty() && race.answer_lag == 0)) return false;
  if (std::ranges::max(race.reach) >= 32 * race.block_interval) return false;
  const std::size_t nodes = race.network->graph.node_count();
  if (listening_nodes(race).size() > std::clamp<std::size_t>(nodes / 8, 16, 256)) return false;
  if (!order_of_listeners_shows(race)) return true;
  Flights flights(race);
  return flights.search().shortest_hop() > flights.margin();
}

std::optional<Tip> RouteRelay::tip_at(models::NodeId node, double time) {
  const std::uint32_t listener = listener_at_[node];
  if (listener == models::no_node) return flights_.tip_at(node, time);
  return better(listeners_[listener].tip, flights_.floor());
}

Tip RouteRelay::tip_of(MinerId miner) {
  if (!flood_) {
    if (const auto tip = tip_at(network_.senders[miner].node, timeline_.now)) return *tip;
    flood();
  }
  return flood_->tip_of(miner);
}

/// From the best down, since a block brings its ancestors.
void RouteRelay::show_blocks_to(MinerId miner) {
  if (flood_) return;
  const models::NodeId node = network_.senders[miner].node;
  for (const Flight& flight : std::views::reverse(flights_.all())) {
    if (uncles_->has_seen(flight.block.id, node)) continue;
    if (!flights_.arrives(flight, node, timeline_.now)) continue;
    if (flights_.may_be_delayed(flight) &&
        flights_.may_be_stopped(flight, node, flights_.arrival(flight, node)))
      return flood();
    uncles_->see(flight.block.id, node);
  }
}

void RouteRelay::expect_update() {
  if (!flood_ && flights_.search().shortest_hop() <= flights_.margin()) flood();
}

void RouteRelay::update_floor() {
  if (flood_) return;
  const std::span<const Flight> open = flights_.from(flights_.floor());
  if (open.empty()) return;
  Tip worst = open.back().block;
  for (const Flight& flight : open) flights_.search().survey(flight.trip);
  for (models::NodeId node = 0; node < listener_at_.size(); ++node) {
    const std::optional<Tip> tip = tip_at(node, timeline_.now);
    if (!tip) return flood();
    if (!beats(*tip, flights_.floor())) return;
    worst = worse(worst, *tip);
  }
  flights_.raise_floor(worst);
}

void RouteRelay::update_floor_if_at(Tip top) {
  if (flood_) return;
  const std::span<const Flight> copies = flights_.from(top);
  if (copies.empty()) return;
  const auto has_it = [&](models::NodeId node) {
    if (listener_at_[node] != models::no_node) return ties(listeners_[listener_at_[node]].tip, top);
    return std::ranges::any_of(
        copies, [&](const Flight& each) { return flights_.arrives(each, node, timeline_.now); });
  };
  if (!std::ranges::all_of(listeners_, has_it, &Listener::node)) return;
  if (copies.size() == 1) {
    if (copies[0].sent + flights_.search().longest_time(copies[0].trip) > timeline_.now) return;
    if (!flights_.search().draws_hops()) return flights_.raise_floor(top);
  }
  for (const Flight& copy : copies) {
    if (!has_it(flights_.search().survey(copy.trip))) return;
  }
  for (models::NodeId node = 0; node < listener_at_.size(); ++node) {
    if (!has_it(node)) return;
  }
  flights_.raise_floor(top);
}

void RouteRelay::launch(const Flight& flight) {
  if (uncles_ == nullptr && beats(flights_.floor(), flight.block)) return;
  if (!flood_) {
    flights_.add(flight);
    forecast(flight);
  } else if (uncles_ != nullptr) {
    flights_.add(flight);  // it may be seen only after this flood is over
  }
}

void RouteRelay::forecast(const Flight& flight) {
  const models::NodeId origin = flights_.search().origin(flight.trip);
  for (Listener& listener : listeners_) {
    if (listener.node == origin) {
      listener.tip = better(listener.tip, flight.block);
      listener.sent = better(listener.sent, flight.block);
    }
    if (!beats(flight.block, listener.tip)) continue;
    const double time = needs_last_bit_
                            ? flights_.search().arrival(flight.trip, listener.node, flight.sent)
                            : flights_.arrival(flight, listener.node);
    if (time < core::never)
      timeline_.queue.push(time, Forecast{flight.block, flight.trip.start, listener.node});
  }
}

void RouteRelay::send(MinerId miner, Tip block, double lag) {
  launch(
      {block, flights_.search().trip_of(miner, hop_seed_ + block.id), timeline_.now + lag, miner});
  if (flood_) flood_->publish(miner, block, lag);
}

Affected RouteRelay::publish(MinerId miner, Tip block, double lag) {
  if (!flood_ && flights_.all().size() >= most_flights) flood();
  send(miner, block, lag);
  if (!flood_) {
    timeline_.queue.push(timeline_.now + lag + race_.reach[miner],
                         Forecast{block, flights_.search().trip_of(miner, 0).start, everywhere});
  }
  return {.miners = network_.miners_at[network_.senders[miner].node]};
}

void RouteRelay::pass_on(const Delivery& delivery) {
  if (const std::uint32_t listener = listener_at_[delivery.node]; listener < deviants_) {
    const std::uint64_t key = hop_seed_ + delivery.block.id;
    launch({delivery.block, flights_.search().relayed_trip(listener, delivery.finder, key),
            timeline_.now, delivery.finder});
  }
  if (flood_) flood_->pass_on(delivery);
}

/// `reach` holds for a block that every deviant passes on, or answers with one as good and as fast.
void RouteRelay::note_held_back() {
  for (const Listener& deviant : std::span(listeners_).first(deviants_)) {
    if (beats(deviant.tip, deviant.sent)) held_back_ = better(held_back_, deviant.tip);
  }
}

std::optional<Delivery> RouteRelay::confirm(const Forecast& forecast) {
  const auto& [block, start, node] = forecast;
  if (flood_ || !beats(block, flights_.floor())) return std::nullopt;
  const Flight& flight = *std::ranges::find_if(flights_.from(block), [&](const Flight& each) {
    return each.block.id == forecast.block.id && each.trip.start == forecast.start;
  });
  if (node == everywhere) {
    if (beats(block, held_back_) && !flights_.may_be_delayed(flight)) flights_.raise_floor(block);
    return std::nullopt;
  }
  if (!beats(block, listeners_[listener_at_[node]].tip)) return std::nullopt;
  const bool tied = needs_order_ && timeline_.queue.next_time() == timeline_.now;
  if (!tied && flights_.comes_first(flight, node, timeline_.now))
    return Delivery{block, flight.finder, node};
  flood();
  return std::nullopt;
}

bool RouteRelay::receive(const Delivery& delivery) {
  if (flood_) return flood_->receive(delivery);
  listeners_[listener_at_[delivery.node]].tip = delivery.block;
  return true;
}

/// A deviant that passes a block on sends a second copy.
bool RouteRelay::is_first_copy(const Flight& flight, models::NodeId node, double arrival) {
  return std::ranges::none_of(flights_.from(flight.block), [&](const Flight& other) {
    return other.block.id == flight.block.id && &other != &flight &&
           flights_.arrives(other, node, arrival - flights_.margin());
  });
}

/// Returns false if unsure.
bool RouteRelay::report_arrivals(Flight& flight, const Report& report) {
  const double now = timeline_.now;
  const double margin = flights_.margin();
  const models::NodeId origin = flights_.search().origin(flight.trip);
  bool sure = true;
  bool landed = true;
  const auto goes_on_after = [&](models::NodeId node) {
    if (node == origin || listener_at_[node] != models::no_node) return true;
    const double arrival = flights_.arrival(flight, node, now);
    landed &= arrival <= now;
    if (arrival > now || arrival < reported_until_ - margin) return true;
    const std::optional<Tip> tip = flights_.tip_at(node, arrival + margin);
    sure = tip.has_value();
    if (sure && deviants_ > 1 && beats(*tip, flight.block)) {
      // Two deviants' blocks may come at once, as when both stop withholding. The first is adopted.
      const std::optional<Tip> before = flights_.tip_at(node, arrival - margin);
      sure = before && !beats(flight.block, *before);
    }
    if (!sure || tip->id != flight.block.id || !is_first_copy(flight, node, arrival)) return sure;
    return report({flight.block, flight.finder, node});
  };
  // Where all mine, and take what they first see, a block that no neighbour takes gets no further.
  // With uncles it does, since nodes pass on every block.
  const bool neighbours_tell = network_.mining_nodes.size() == listener_at_.size() &&
                               !race_.deviants.front().gamma && !race_.uncles;
  if (neighbours_tell) {
    const auto arcs = network_.graph.arcs_from(origin);
    flight.landed = std::ranges::all_of(arcs, goes_on_after, &models::Arc::to) && landed;
    return sure;
  }
  if (!flights_.search().knows_sites()) {
    for (const Flight& each : flights_.from(flight.block)) flights_.search().survey(each.trip);
  }
  flight.landed = std::ranges::all_of(network_.mining_nodes, goes_on_after) && landed;
  return sure;
}

/// What is due at this very time is left in the queue. A listener that has had its event ignores
/// the second.
void RouteRelay::flood(const Report& report) {
  const double now = timeline_.now;
  flood_.emplace(race_, replication_, timeline_, options_).jump_to(base_);
  if (uncles_ != nullptr) uncles_->forget_sightings();
  const auto is_unseen = [this](const Delivery& delivery) {
    return uncles_ != nullptr && uncles_->see(delivery.block.id, delivery.node);
  };
  const auto deliver_before = [&](double time) {
    while (timeline_.queue.next_time() < std::min(time, now - flights_.margin())) {
      const auto next = timeline_.queue.pop();
      timeline_.now = next.time;
      const auto& delivery = std::get<Delivery>(next.event);
      const bool unseen = is_unseen(delivery);
      const bool news = flood_->receive(delivery);
      if ((news || unseen) && !flights_.search().is_barrier(delivery.node))
        flood_->pass_on(delivery);
      if (news && report && next.time >= reported_until_ - flights_.margin()) report(delivery);
    }
  };
  std::vector<Flight> in_order(flights_.all().begin(), flights_.all().end());
  std::ranges::sort(in_order, {},
                    [](const Flight& each) { return std::pair(each.sent, each.order); });
  for (const Flight& flight : in_order) {
    deliver_before(flight.sent);
    timeline_.now = flight.sent;
    const Delivery at_home{flight.block, flight.finder, flights_.search().origin(flight.trip)};
    is_unseen(at_home);
    flood_->receive(at_home);
    flood_->pass_on(at_home);
  }
  deliver_before(now);
  timeline_.now = now;
}

void RouteRelay::agree_on(Tip top) {
  flood_.reset();
  base_ = top;
  if (uncles_ != nullptr) {
    flights_.raise_floor(top);
  } else {
    flights_.reset(top);
  }
}

void RouteRelay::jump_to(Tip tip) {
  flood_.reset();
  flights_.reset(base_ = tip);
}

/// A hop that spans the move is rounded on both clocks, as only a flood can do.
void RouteRelay::rebase(double origin) {
  if (!flood_ && needs_last_bit_ && !timeline_.queue.empty()) flood();
  if (flood_) flood_->rebase(origin);
  for (Flight& flight : flights_.all()) flight.sent -= origin;
  reported_until_ -= origin;
}

}  // namespace hashrace::sim
