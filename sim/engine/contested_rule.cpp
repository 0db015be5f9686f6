#include "sim/engine/contested_rule.hpp"

namespace hashrace::sim {

ContestedRule::ContestedRule(const Race& race, std::uint64_t replication, const Timeline& timeline,
                             Ledger& ledger)
    : race_(race),
      timeline_(timeline),
      ledger_(ledger),
      tree_(race),
      withholders_(race, replication, tree_),
      own_(race.hash_shares.size()),
      longest_reach_(std::ranges::max(race.reach)) {
  for (const Deviant& each : race.deviants)
    own_[each.miner].work = std::numeric_limits<Height>::max();
  ledger.uncle_tracker.reset();
  if (race.uncles) ledger.late_citer.emplace(race);
}

void ContestedRule::found(const DrawnRun& run) {
  if (ledger_.late_citer) ledger_.late_citer->found({run.times.data(), run.size});
  const Room room = tree_.make_room(run.size);
  race_.deviants.empty() ? play_honest(run, room) : play_with_withholders(run, room);
  settle_now_and_then();
}

[[gnu::flatten, gnu::noinline]] void ContestedRule::play_honest(const DrawnRun& run, Room room) {
  const std::span<const double> reach = race_.reach;
  const std::span<ShortTip> own = own_;
  const double origin = timeline_.origin;
  const std::size_t size = run.size;
  ShortTip delivered = delivered_;
  for (std::size_t i = 0; i < size; ++i) {
    while (arrivals_.next_time() <= run.times[i])
      delivered = better(delivered, arrivals_.pop().block);
    MinerId miner = run.miners[i];
    ShortTip block = room.add(better(own[miner], delivered), miner, origin + run.times[i]);
    // With nothing else in flight, a block that arrives before the next is found is its parent.
    if (arrivals_.next_time() == core::never) {
      while (run.times[i] + reach[miner] <= run.times[i + 1] && i + 1 < size) {
        delivered = block;
        miner = run.miners[++i];
        block = room.add(delivered, miner, origin + run.times[i]);
      }
    }
    own[miner] = block;
    arrivals_.push({run.times[i] + reach[miner], block});
  }
  delivered_ = delivered;
}

[[gnu::flatten, gnu::noinline]] void ContestedRule::play_with_withholders(const DrawnRun& run,
                                                                          Room room) {
  // Where blocks often overlap, a duel would be over as soon as it began.
  const bool duels =
      race_.deviants.size() == 1 && own_.size() > 1 && longest_reach_ < 0.1 * race_.block_interval;
  for (std::size_t i = 0; i < run.size; ++i) {
    while (arrivals_.next_time() <= run.times[i]) receive(arrivals_.pop());
    if (duels && is_calm()) i = play_duel(run, i, room);
    if (i < run.size) find(room, run.miners[i], run.times[i], run.times[i + 1]);
  }
}

/// A lone withholder against honest miners that stay calm, because each block and any answer to it
/// arrive before the next is found. Returns the first block for which that may not hold.
[[gnu::flatten, gnu::noinline]] std::size_t ContestedRule::play_duel(const DrawnRun& run,
                                                                     std::size_t first,
                                                                     Room& room) {
  Withholder& withholder = *withholders_.begin();
  Room places = room;  // a local copy stays in registers
  ShortTip delivered = delivered_;
  std::size_t i = first;
  for (; i < run.size && run.times[i] + longest_reach_ + longest_reach_ <= run.times[i + 1]; ++i) {
    const MinerId miner = run.miners[i];
    const double time = timeline_.origin + run.times[i];
    if (miner == withholder.miner()) {
      if (!withholder.found(places.add(withholder.tip(), miner, time, Adoption::no)).published)
        continue;
    } else {
      delivered = withholder.has_tied(delivered) ? extend(places, miner, delivered, run.times[i])
                                                 : places.add(delivered, miner, time);
      if (!withholder.heard(delivered).published) continue;
    }
    const ShortTip block = withholder.published();
    if (beats(block, delivered)) {
      // Every honest miner takes it.
      delivered = block;
      tree_.set_adoption(block.id, Adoption::yes);
    } else if (withholder.gamma() && block.id > tree_.root()) {
      tree_.set_adoption(block.id, withholders_.adoption_of_last(
                                       withholder, [=](MinerId /*miner*/) { return delivered; }));
    }
  }
  delivered_ = delivered;
  room = places;
  return i;
}

/// An honest block that is the first to arrive, and does so by `next`, is delivered at once.
void ContestedRule::find(Room& room, MinerId miner, double now, double next) {
  if (Withholder* withholder = withholders_.find(miner)) {
    const ShortTip block = room.add(withholder->tip(), miner, timeline_.origin + now, Adoption::no);
    if (withholder->found(block).published) publish(*withholder, now);
    return;
  }
  const Arrival arrival{now + race_.reach[miner], extend(room, miner, public_tip(miner), now)};
  own_[miner] = arrival.block;
  if (arrival.time <= next && arrival.time < arrivals_.next_time()) {
    receive(arrival);
  } else {
    arrivals_.push(arrival);
  }
}

/// Adds the block of an honest miner, which has none better than `tip`.
ShortTip ContestedRule::extend(Room& room, MinerId miner, ShortTip tip, double now) {
  const ShortTip parent = withholders_.side_taken(miner, tip);
  const ShortTip block = room.add(parent, miner, timeline_.origin + now);
  if (ledger_.counts(block.id)) withholders_.count_ties(parent, ledger_.tally().ties);
  return block;
}

void ContestedRule::publish(const Withholder& withholder, double now) {
  const ShortTip block = withholder.published();
  arrivals_.push({now + race_.reach[withholder.miner()], block});
  const auto tip_of_miner = [this](MinerId miner) { return public_tip(miner); };
  if (block.id > tree_.root())
    tree_.set_adoption(block.id, withholders_.adoption_of_last(withholder, tip_of_miner));
}

void ContestedRule::receive(const Arrival& arrival) {
  if (!beats(arrival.block, delivered_)) {
    passed_over_ = better(passed_over_, arrival.block);
    return;
  }
  delivered_ = arrival.block;
  if (tree_.adoption_of(arrival.block.id) == Adoption::if_taken && has_honest_taker(arrival.block))
    tree_.set_adoption(arrival.block.id, Adoption::yes);
  for (Withholder& withholder : withholders_) {
    if (withholder.heard(arrival.block).published) publish(withholder, arrival.time);
  }
}

bool ContestedRule::has_honest_taker(ShortTip block) const {
  return std::ranges::any_of(own_, [&](ShortTip own) { return beats(block, own); });
}

Tip ContestedRule::tip_of(MinerId miner) {
  const Withholder* withholder = withholders_.find(miner);
  return tree_.tip_of(withholder != nullptr ? withholder->tip().id
                                            : withholders_.side_taken(miner, public_tip(miner)).id);
}

Affected ContestedRule::found(BlockId /*id*/, const Discovery& discovery) {
  if (ledger_.late_citer) ledger_.late_citer->found({&timeline_.now, 1});
  Room room = tree_.make_room(1);
  find(room, discovery.miner, timeline_.now, -core::never);
  settle_now_and_then();
  return {.everyone = true};
}

Affected ContestedRule::deliver() {
  receive(arrivals_.pop());
  if (is_ending() && next_delivery() == core::never) settle();
  return {.everyone = true};
}

void ContestedRule::stop_withholding() {
  for (Withholder& withholder : withholders_) {
    if (withholder.reform().published) publish(withholder, timeline_.now);
  }
}

void ContestedRule::force_settlement() {
  settle();
  ledger_.tally().forced = !ledger_.complete();
  tree_.settle_on_best(ledger_, {});
}

void ContestedRule::rebase(double origin) {
  arrivals_.rebase(origin);
  if (ledger_.late_citer) ledger_.late_citer->rebase(origin);
}

/// Settling looks at every open block.
void ContestedRule::settle_now_and_then() {
  arrivals_.forget_delivered();
  if (tree_.size() > left_open_ + left_open_ / 4) settle();
}

void ContestedRule::settle() {
  tree_.settle(floor(), ledger_, {});
  left_open_ = tree_.size();
}

}  // namespace hashrace::sim
