#include "sim/engine/route_relay.hpp"

namespace hashrace::sim {

/// Under retargeting, the time at which a flood ends decides later draws. Real work needs every
/// miner's view at all times. Long delays would leave too many blocks in flight to look through.
bool RouteRelay::suits(const Race& race) {
  if (!race.routes || race.retarget || race.real_work) return false;
  if (race.deviants.size() > (race.answer_lag > 0 ? 1 : 0)) return false;
  return std::ranges::max(race.reach) < 32 * race.block_interval;
}

Tip RouteRelay::tip_of(MinerId miner) const {
  // All have a block as good as the floor, so only rivals at that level need a search.
  const auto is_floor = [this](const Flight& each) { return each.block.id == floor_.id; };
  const Flight* held = nullptr;
  double arrival = timeline_.now;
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

Affected RouteRelay::publish(MinerId miner, Tip block, double lag) {
  if (beats(floor_, block)) return {};
  const double sent = timeline_.now + lag;
  auto place = flights_.end();
  while (place != flights_.begin() && beats((place - 1)->block, block)) --place;
  flights_.insert(place, {block, miner, sent});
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
