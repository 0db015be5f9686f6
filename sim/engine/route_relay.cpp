#include "sim/engine/route_relay.hpp"

#include "sim/engine/graph_relay.hpp"

namespace hashrace::sim {

RouteRelay::RouteRelay(const Race& race, std::uint64_t replication, const Timeline& timeline)
    : race_(race),
      network_(*race.network),
      timeline_(timeline),
      hop_seed_(hop_seed(race, replication)),
      breaker_(race, replication),
      flights_(race, breaker_),
      listener_at_(network_.graph.node_count(), models::no_node) {
  const auto listen_at = [&](models::NodeId node) {
    listener_at_[node] = static_cast<std::uint32_t>(listeners_.size());
    listeners_.push_back({node});
  };
  for (const Deviant& deviant : race.deviants) listen_at(network_.node_of(deviant.miner));
  for (const models::NodeId node : network_.mining_nodes) {
    if (listener_at_[node] != models::no_node) continue;
    honest_nodes_.push_back(node);
    if (race.real_work) listen_at(node);
  }
  std::ranges::sort(honest_nodes_);
}

bool RouteRelay::suits(const Race& race) {
  if (!race.network) return false;
  const std::size_t listeners =
      race.real_work ? race.network->mining_nodes.size() : race.deviants.size();
  return std::ranges::max(race.reach) < 256 * race.block_interval &&
         listeners <= std::clamp<std::size_t>(race.network->graph.node_count() / 8, 16, 256);
}

Tip RouteRelay::tip_at(models::NodeId node) {
  const std::uint32_t listener = listener_at_[node];
  if (listener == models::no_node) return flights_.tip_at(node, timeline_.now);
  return listeners_[listener].view.tip();
}

bool RouteRelay::had_by(MinerId miner, Tip block, double time) {
  const models::NodeId node = network_.node_of(miner);
  const std::uint32_t listener = listener_at_[node];
  if (listener == models::no_node) return flights_.had_by(block, node, time);
  return listeners_[listener].view.gained_at() <= time;
}

Tip RouteRelay::floor() {
  Tip worst = tip_of(0);
  for (const models::NodeId node : network_.mining_nodes) {
    if (!beats(worst, flights_.base())) break;
    // With drawn hops it is quicker to learn that a node has an older block than that it lacks the
    // newer ones.
    if (flights_.search().draws_hops() && listener_at_[node] == models::no_node &&
        flights_.had_by(worst, node, timeline_.now))
      continue;
    worst = worse(worst, tip_at(node));
  }
  return worst;
}

/// `reach` holds for a block that every deviant passes on.
bool RouteRelay::is_everywhere(Tip top, double time) const {
  const bool is_base = top.id == flights_.base().id;
  if (is_base && race_.lags.empty()) return true;
  const std::span<const Flight> copies = flights_.from(top);
  if (copies.empty()) return is_base;
  const Flight& first = copies.front();
  return first.sent + race_.reach[first.finder] <= time &&
         (flights_.search().passes_barriers(first.trip) ||
          copies.size() == race_.deviants.size() + (race_.is_honest(first.finder) ? 1 : 0));
}

bool RouteRelay::would_arrive(BlockId id, MinerId finder, double found, MinerId miner,
                              double time) {
  const Flight flight{.trip = flights_.search().trip_of(finder, hop_seed_ + id),
                      .held = found,
                      .sent = race_.next_tick(found)};
  return flights_.arrives(flight, network_.node_of(miner), time);
}

Affected RouteRelay::publish(MinerId miner, Tip block, double pause) {
  const models::NodeId node = network_.node_of(miner);
  if (const std::uint32_t listener = listener_at_[node]; listener != models::no_node)
    listeners_[listener].view.receive(block, node, timeline_.now, breaker_);
  launch({block, flights_.search().trip_of(miner, hop_seed_ + block.id), miner, timeline_.now,
          race_.next_tick(timeline_.now + pause)});
  return {.miners = network_.miners_at[node]};
}

void RouteRelay::pass_on(const Delivery& delivery) {
  const auto& [block, finder, node] = delivery;
  launch({block, flights_.search().relayed_trip(listener_at_[node], finder, hop_seed_ + block.id),
          finder, timeline_.now, timeline_.now});
}

void RouteRelay::launch(const Flight& flight) {
  flights_.add(flight);
  for (std::uint32_t i = 0; i < listeners_.size(); ++i) {
    if (!is_news(flight.block, i)) continue;
    const models::NodeId node = listeners_[i].node;
    // A search for drawn hops can wait, since it may never be needed.
    if (flights_.search().draws_hops()) {
      expect({flight.block, flight.trip.start, i}, Timing::earliest,
             flights_.earliest(flight, node));
    } else {
      expect({flight.block, flight.trip.start, i}, Timing::path, flights_.arrival(flight, node));
    }
  }
  // The new block may stop what has stopped these.
  std::erase_if(overdue_,
                [&](const Forecast& each) { return !is_news(each.block, each.listener); });
  for (const Forecast& each : overdue_) {
    expect(each, Timing::flood,
           flights_.flooded_arrival(each.block, listeners_[each.listener].node));
  }
}

void RouteRelay::expect(Forecast forecast, Timing timing, double time) {
  forecast.timing = timing;
  if (time < core::never) forecasts_.push(time, forecast.block.id, forecast);
}

std::optional<Delivery> RouteRelay::deliver() {
  const Forecast forecast = forecasts_.pop().event;
  Listener& listener = listeners_[forecast.listener];
  if (!is_news(forecast.block, forecast.listener) || !comes_true(forecast)) return std::nullopt;
  listener.view.receive(forecast.block, listener.node, timeline_.now, breaker_);
  return Delivery{forecast.block, flights_.find(forecast.block, forecast.start).finder,
                  listener.node};
}

std::optional<Tip> RouteRelay::sole_news(double until) {
  const Flight* flight = flights_.search().draws_hops() ? flights_.lone_best() : nullptr;
  if (flight == nullptr || forecasts_.size() != listeners_.size() || !overdue_.empty())
    return std::nullopt;
  for (std::uint32_t i = 0; i < listeners_.size(); ++i) {
    if (!is_news(flight->block, i) || flights_.usual_arrival(*flight, listeners_[i].node) >= until)
      return std::nullopt;
  }
  return flight->block;
}

void RouteRelay::deliver_sole_news(std::span<const MinerId> passers) {
  const Flight flight = *flights_.lone_best();
  forecasts_.clear();
  for (Listener& each : listeners_)
    each.view.receive(flight.block, each.node, timeline_.now, breaker_);
  if (passers.size() == listeners_.size()) return flights_.let_best_pass();
  for (const MinerId miner : passers) {
    const models::NodeId node = network_.node_of(miner);
    const double time = flights_.arrival(flight, node);
    flights_.add(
        {flight.block,
         flights_.search().relayed_trip(listener_at_[node], flight.finder, flight.trip.key),
         flight.finder, time, time});
  }
}

bool RouteRelay::comes_true(const Forecast& forecast) {
  const models::NodeId node = listeners_[forecast.listener].node;
  const Flight& flight = flights_.find(forecast.block, forecast.start);
  if (forecast.timing == Timing::earliest) {
    expect(forecast, Timing::path, flights_.arrival(flight, node));
    return false;
  }
  if (forecast.timing == Timing::path && flights_.is_on_time(flight, node, timeline_.now))
    return true;
  const double arrival = flights_.flooded_arrival(flight.block, node);
  if (arrival <= timeline_.now) return true;
  if (forecast.timing == Timing::path) {
    overdue_.push_back(forecast);
    expect(forecast, Timing::flood, arrival);
  }
  return false;
}

void RouteRelay::jump_to(Tip tip) {
  flights_.forget(tip, tip.id + 1);
  for (Listener& listener : listeners_) listener.view.jump_to(tip);
  forecasts_.clear();
  overdue_.clear();
}

void RouteRelay::rebase(double origin) {
  flights_.rebase(origin);
  forecasts_.rebase(origin);
  for (Listener& listener : listeners_) listener.view.rebase(origin);
}

}  // namespace hashrace::sim
