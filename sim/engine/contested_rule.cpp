#include "sim/engine/contested_rule.hpp"

namespace hashrace::sim {
namespace {

/// The tree is told of each block that is taken, so it need ask only about the others.
bool was_taken(Tip /*block*/) { return false; }

ShortTip child_of(ShortTip parent, BlockId id) { return {id, parent.work + 1}; }

}  // namespace

ContestedRule::ContestedRule(const Race& race, std::uint64_t replication, const Timeline& timeline,
                             Ledger& ledger)
    : race_(race),
      timeline_(timeline),
      ledger_(ledger),
      tree_(race.genesis(), std::nullopt),
      withholders_(race, replication, tree_),
      own_(race.hash_shares.size()) {
  for (const Deviant& each : race.deviants)
    own_[each.miner].work = std::numeric_limits<Height>::max();
}

void ContestedRule::found(const DrawnRun& run) {
  const BlockId first = tree_.newest() + 1;
  tree_.make_room(run.size);
  race_.deviants.empty() ? play_honest_run(run, first) : play_run(run, first);
  settle_now_and_then();
}

[[gnu::flatten, gnu::noinline]] void ContestedRule::play_honest_run(const DrawnRun& run,
                                                                    BlockId first) {
  const std::span<const double> reach = race_.reach;
  const std::span<ShortTip> own = own_;
  const double origin = timeline_.origin;
  ShortTip delivered = delivered_;
  for (std::size_t i = 0, size = run.size; i < size;) {
    while (arrivals_.next_time() <= run.times[i])
      delivered = better(delivered, arrivals_.pop().block);
    if (arrivals_.next_time() == core::never) {
      // Nothing is in flight, so no miner has a better block than the one delivered. But its own
      // may be as good, and then only the first block can have another parent.
      ShortTip parent = better(own[run.miners[i]], delivered);
      for (; i < size && run.times[i] + reach[run.miners[i]] <= run.times[i + 1]; ++i) {
        delivered = child_of(parent, first + i);
        tree_.put(delivered, parent.id, run.miners[i], origin + run.times[i]);
        own[run.miners[i]] = parent = delivered;
      }
      if (i == size) break;
    }
    const MinerId miner = run.miners[i];
    const ShortTip parent = better(own[miner], delivered);
    const ShortTip block = child_of(parent, first + i);
    own[miner] = block;
    tree_.put(block, parent.id, miner, origin + run.times[i]);
    arrivals_.push({run.times[i] + reach[miner], block});
    ++i;
  }
  delivered_ = delivered;
}

[[gnu::flatten, gnu::noinline]] void ContestedRule::play_run(const DrawnRun& run, BlockId first) {
  for (std::size_t i = 0; i < run.size; ++i) {
    while (arrivals_.next_time() <= run.times[i]) receive(arrivals_.pop());
    find(first + i, run.miners[i], run.times[i], run.times[i + 1]);
  }
}

/// An honest block that is the first to arrive, and does so by `next`, is delivered at once.
void ContestedRule::find(BlockId id, MinerId miner, double now, double next) {
  const double time = timeline_.origin + now;
  if (Withholder* withholder = withholders_.find(miner)) {
    const ShortTip block = child_of(withholder->tip(), id);
    tree_.put(block, withholder->tip().id, miner, time);
    tree_.set_adoption(id, Adoption::no);
    if (withholder->found(block).published) publish(*withholder, now);
    return;
  }
  const ShortTip parent = withholders_.side_taken(miner, public_tip(miner));
  const Arrival arrival{now + race_.reach[miner], child_of(parent, id)};
  own_[miner] = arrival.block;
  tree_.put(arrival.block, parent.id, miner, time);
  if (ledger_.counts(id)) withholders_.count_ties(parent, ledger_.tally().ties);
  if (arrival.time <= next && arrival.time < arrivals_.next_time()) {
    receive(arrival);
  } else {
    arrivals_.push(arrival);
  }
}

void ContestedRule::publish(const Withholder& withholder, double now) {
  const ShortTip block = withholder.published();
  arrivals_.push({now + race_.reach[withholder.miner()], block});
  const auto tip_of_miner = [this](MinerId miner) { return public_tip(miner); };
  if (block.id > tree_.root())
    tree_.set_adoption(block.id, withholders_.adoption_of_last(withholder, tip_of_miner));
}

void ContestedRule::receive(const Arrival& arrival) {
  if (!beats(arrival.block, delivered_)) return;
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

Affected ContestedRule::found(BlockId id, const Discovery& discovery) {
  tree_.make_room(1);
  find(id, discovery.miner, timeline_.now, -core::never);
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
  tree_.settle_on_best(ledger_, was_taken);
}

/// Settling looks at every open block.
void ContestedRule::settle_now_and_then() {
  arrivals_.forget_delivered();
  if (tree_.size() > left_open_ + left_open_ / 4) settle();
}

void ContestedRule::settle() {
  tree_.settle(floor(), ledger_, was_taken);
  left_open_ = tree_.size();
}

}  // namespace hashrace::sim
