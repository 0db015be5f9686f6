#include "sim/engine/route_relay.hpp"

namespace hashrace::sim {
namespace {

bool all_mine(const RelayNetwork& network) {
  return network.mining_nodes.size() == network.graph.node_count();
}

}  // namespace

/// Under retargeting, the time at which a flood ends decides later draws. Real work needs every
/// miner's view at all times. Long delays would leave too many blocks in flight to look through.
/// was_taken() knows nothing of γ, and must not search for many miners.
bool RouteRelay::suits(const Race& race) {
  if (!race.routes || !race.is_plain()) return false;
  if (race.deviants.size() > (race.answer_lag > 0 ? 1 : 0)) return false;
  const bool few = race.network->mining_nodes.size() <= models::Routes::most_remembered;
  if (!race.deviants.empty() && (race.deviants[0].gamma || !(few || all_mine(*race.network))))
    return false;
  return has_short_delays(race);
}

bool RouteRelay::has_short_delays(const Race& race) {
  return std::ranges::max(race.reach) < 32 * race.block_interval;
}

Tip RouteRelay::tip_at(MinerId miner, double until) const {
  // All have a block as good as the floor, so only rivals at that level need a search.
  const auto is_floor = [this](const Flight& each) { return each.block.id == floor_.id; };
  const Flight* held = nullptr;
  double arrival = until;
  for (auto each = flights_.rbegin(); each != flights_.rend(); ++each) {
    if (held != nullptr && beats(held->block, each->block)) break;
    if (held == nullptr && std::all_of(each, flights_.rend(), is_floor)) break;
    if (each->sent > arrival) continue;
    const double time = each->sent + search_.time(each->sender, miner, arrival - each->sent);
    if (time > arrival) continue;
    held = &*each;
    arrival = time;
  }
  return held != nullptr ? held->block : floor_;
}

bool RouteRelay::was_taken(const Delivery& delivery) const {
  const auto flight = std::ranges::find(flights_, delivery.block.id,
                                        [](const Flight& each) { return each.block.id; });
  const auto took_it = [&](MinerId miner) {
    if (miner == flight->sender) return false;
    const double arrival = flight->sent + search_.time(flight->sender, miner);
    return tip_at(miner, arrival + race_.answer_lag / 4).id == delivery.block.id;
  };
  const RelayNetwork& network = *race_.network;
  const auto node_took_it = [&](models::NodeId node) {
    return took_it(network.miners_at[node].front());
  };
  // A block that none of the sender's neighbours takes gets no further.
  return all_mine(network)
             ? std::ranges::any_of(network.graph.arcs_from(network.senders[flight->sender].node),
                                   node_took_it, &models::Arc::to)
             : std::ranges::any_of(network.mining_nodes, node_took_it);
}

void RouteRelay::send(MinerId miner, Tip block, double lag) {
  auto place = flights_.end();
  while (place != flights_.begin() && beats((place - 1)->block, block)) --place;
  flights_.insert(place, {block, miner, timeline_.now + lag});
}

Affected RouteRelay::publish(MinerId miner, Tip block, double lag) {
  if (beats(floor_, block)) return {};
  send(miner, block, lag);
  const double sent = timeline_.now + lag;
  // Only the deviant's own `reach` holds if it stands in the way, so the floor rises with what it
  // sends.
  if (race_.deviants.empty() || race_.deviants.front().miner == miner) {
    timeline_.queue.push(sent + race_.reach[miner], Delivery{block, miner, everywhere});
  } else {
    const double time = search_.time(miner, race_.deviants.front().miner);
    if (time < core::never) timeline_.queue.push(sent + time, Delivery{block, miner, 0});
  }
  return {};
}

bool RouteRelay::receive(const Delivery& delivery) {
  if (!beats(delivery.block, floor_)) return false;
  if (delivery.node != everywhere) return true;
  floor_ = delivery.block;
  std::erase_if(flights_, [this](const Flight& each) { return beats(floor_, each.block); });
  return true;
}

void RouteRelay::pass_on(const Delivery& delivery) {
  if (delivery.node != everywhere) publish(race_.deviants.front().miner, delivery.block);
}

void RouteRelay::jump_to(Tip tip) {
  floor_ = tip;
  flights_.clear();
}

void RouteRelay::rebase(double origin) {
  for (Flight& flight : flights_) flight.sent -= origin;
}

}  // namespace hashrace::sim
