#include "sim/engine/block_tree.hpp"

#include <stdexcept>

namespace hashrace::sim {

BlockTree::BlockTree(const Race& race)
    : stamping_(race.stamping.get()), epochs_(race.genesis(), race.retarget.has_value()) {
  if (race.retarget || race.stamping)
    succession_.emplace(race.retarget, race.stamping ? &race.stamping->bounds : nullptr);
  reset(race.genesis());
}

void BlockTree::reset(const Block& root) {
  pass(root);
  top_ = root.tip();
  blocks_at_top_ = 1;
  root_id_ = root.id;
  root_height_ = root.height;
  epochs_.reset(root);
  entries_.resize(0);
  entries_.push_back(entry(0, root.height, root.miner, root.time, Adoption::yes));
  stamps_.resize(0);
  if (stamping_ != nullptr) stamps_.push_back({root.timestamp, root.median});
  recorded_ = 1;
}

/// With real work, the timestamp was chosen before the hash was.
[[gnu::noinline]] void BlockTree::complete_newest(const Tip& tip, const Discovery& discovery) {
  const auto& [miner, parent, proof] = discovery;
  const double time = entries_[size() - 1].time;
  Block block{.id = tip.id,
              .parent = parent.id,
              .height = height_of(tip.id),
              .time = time,
              .next_bits = bits_after(parent.id),
              .work = tip.work,
              .timestamp = time};
  if (stamping_ != nullptr)
    block.timestamp =
        proof != nullptr ? proof->timestamp : stamping_->stamp(miner, (*this)[parent.id], time);
  succession_->complete(block, *this);
  if (stamping_ != nullptr) stamps_.push_back({block.timestamp, block.median});
  if (retargets()) epochs_.add(block, index_of(parent.id));
}

Tip BlockTree::add_lagged(const Discovery& discovery, double time) {
  const Tip tip = append(discovery, time);
  State& state = entries_[size() - 1].state;
  state.stale = state.lagged = true;
  return tip;
}

Block BlockTree::operator[](BlockId id) const {
  const Entry& entry = entries_[index_of(id)];
  const Stamp stamp = stamping_ != nullptr ? stamps_[index_of(id)] : Stamp{entry.time, 0};
  return {.id = id,
          .parent = id - entry.parent,
          .height = height_of(id),
          .time = entry.time,
          .miner = entry.miner(),
          .next_bits = epoch_of(id).bits,
          .work = tip_of(id).work,
          .timestamp = stamp.timestamp,
          .median = stamp.median,
          .lagged = entry.state.lagged};
}

Branches BlockTree::branches(BlockId own, BlockId rival) const {
  Branches lengths;
  while (own != rival) {
    ++(own > rival ? lengths.own : lengths.rival);
    BlockId& later = own > rival ? own : rival;
    later -= entries_[index_of(later)].parent;
  }
  return lengths;
}

[[gnu::noinline]] void BlockTree::settle(Tip floor, Ledger& ledger, const WasTaken& was_taken) {
  // Entries hold distances and heights in 32 bits, and settling comes well before the tree has
  // doubled.
  if (size() >= std::size_t{1} << 30U) throw std::bad_alloc();
  if (floor.id < root_id_) throw std::logic_error("a miner's tip has been pruned");
  if (retargets()) return move_root(last_shared_above(floor, 0), ledger, was_taken);
  // A block's index is at least its height over the root.
  const std::size_t first = std::max(0, height_over(floor.id, root_id_));
  move_root(last_shared_above(tip_of<ShortTip>(floor.id), first), ledger, was_taken);
}

/// The index of the last common ancestor of the blocks that `floor` does not beat, none of
/// which comes before `first`.
template <class AnyTip>
std::size_t BlockTree::last_shared_above(AnyTip floor, std::size_t first) {
  const auto is_mined_on = [&](std::size_t index) {
    return !beats(floor, tip_of<AnyTip>(root_id_ + index)) && !entries_[index].state.lagged;
  };
  while (!is_mined_on(first)) ++first;
  std::size_t marks = 0;
  for (std::size_t index = first; index < size(); ++index) {
    entries_[index].state.marked = is_mined_on(index);
    marks += entries_[index].state.marked ? 1 : 0;
  }
  // From the newest block back, hand each mark to the parent until the marks have merged.
  for (std::size_t last = size() - 1;; --last) {
    if (!entries_[last].state.marked) continue;
    entries_[last].state.marked = false;
    if (marks == 1) return last;
    if (parent_of(last).state.marked) --marks;
    parent_of(last).state.marked = true;
  }
}

void BlockTree::settle_on_best(Ledger& ledger, const WasTaken& was_taken) {
  Tip best = tip_of(root_id_);
  for (BlockId id = root_id_; index_of(id) < size(); ++id) {
    if (!entries_[index_of(id)].state.lagged) best = better(best, tip_of(id));
  }
  move_root(index_of(best.id), ledger, was_taken);
}

void BlockTree::move_root(std::size_t to, Ledger& ledger, const WasTaken& was_taken) {
  const std::span<const std::uint32_t> stale_blocks = find_stale(to);
  if (!stale_blocks.empty()) {
    measure_forks(stale_blocks, was_taken);
    count_forks(stale_blocks, ledger);
  }
  std::size_t decided = std::max(recorded_, to + 1);
  while (decided < size() && entries_[decided].state.stale) ++decided;
  record_until(decided, ledger);
  root_height_ = height_of(root_id_ + to);
  root_id_ += to;
  recorded_ -= to;
  entries_.drop_front(to);
  if (stamping_ != nullptr) stamps_.drop_front(to);
  epochs_.drop_front(to);
}

/// Returns the blocks that go stale if the root moves to `to`, in order. Fates cannot be predicted,
/// so the long loop has no branch.
std::span<const std::uint32_t> BlockTree::find_stale(std::size_t to) {
  stale_blocks_.resize(size());
  const Entry* const entries = entries_.begin();
  std::uint32_t* first = stale_blocks_.begin() + to;
  std::uint32_t* last = first;
  auto link = static_cast<std::uint32_t>(to);
  for (std::uint32_t index = link; index > 0; --index) {
    const std::uint32_t parent = index - entries[index].parent;
    const bool off_chain = link < index;
    first[-1] = index;
    first -= off_chain & !entries[index].state.stale;
    link = off_chain ? link : parent;
  }
  for (auto index = static_cast<std::uint32_t>(to + 1); index < size(); ++index) {
    if (entries_[index].state.stale) continue;
    if (index - entries_[index].parent >= to && !parent_of(index).state.stale) continue;
    entries_[index].state.stale = true;
    *last++ = index;
  }
  return {first, last};
}

/// To save memory, this leaves the number of each stale block's fork in place of its height. An
/// adopted block brings its ancestors, so only the deepest one matters.
void BlockTree::measure_forks(std::span<const std::uint32_t> stale_blocks,
                              const WasTaken& was_taken) {
  std::uint32_t count = 0;
  for (const std::uint32_t index : stale_blocks) {
    Entry& each = entries_[index];
    Entry& parent = parent_of(index);
    const std::uint32_t height = each.height;
    bool adopted = each.state.adoption == Adoption::yes;
    if (was_taken && each.state.adoption == Adoption::if_taken)
      adopted = was_taken(tip_of(root_id_ + index));
    // A new fork is always written, and counts only if this block begins it.
    forks_.resize(count + 1);
    forks_[count] = {.first = index, .base = height - 1};
    const std::uint32_t continues = parent.state.stale ? 1 : 0;
    const std::uint32_t number = count ^ ((count ^ parent.height) & -continues);
    count += 1 - continues;
    Fork& fork = forks_[number];
    const std::uint32_t depth = height - fork.base;
    fork.depth = std::max(fork.depth, depth);
    fork.adopted_depth = std::max(fork.adopted_depth, depth & -static_cast<std::uint32_t>(adopted));
    each.height = number;
    each.state.stale = true;
    parent.state.extended = true;
  }
  forks_.resize(count);
}

/// Counts those that began with a counted block, and puts the heights back.
void BlockTree::count_forks(std::span<const std::uint32_t> stale_blocks, Ledger& ledger) {
  const bool all_count = ledger.counts(root_id_ + 1) && ledger.counts(newest());
  const auto counts = [&](const Fork& fork) {
    return all_count || ledger.counts(root_id_ + fork.first);
  };
  for (const std::uint32_t index : stale_blocks) {
    Entry& each = entries_[index];
    const Fork& fork = forks_[each.height];
    each.height = parent_of(index).height + 1;
    if (counts(fork)) ledger.branches.add_if(!each.state.extended, each.height - fork.base);
  }
  for (const Fork& fork : forks_) {
    if (!counts(fork)) continue;
    ledger.forks.add_if(true, fork.depth, root_id_ + fork.first);
    if (ledger.adopted_forks)
      ledger.adopted_forks->add_if(fork.adopted_depth > 0, fork.adopted_depth,
                                   root_id_ + fork.first);
  }
}

[[gnu::flatten, gnu::noinline]] void BlockTree::cite_late(std::span<const Entry> run,
                                                          Ledger& ledger) const {
  BlockId id = root_id_ + recorded_;
  for (const Entry& each : run) {
    if (each.state.stale) {
      ledger.late_citer->reject(id, id - each.parent, height_of(id), each.miner());
    } else {
      ledger.count_citations(each.miner(), ledger.late_citer->accept(id, each.miner()));
    }
    ++id;
  }
}

void BlockTree::record_until(std::size_t end, Ledger& ledger) {
  while (recorded_ < end) {
    if (succession_ || ledger.wants_blocks() || ledger.uncle_tracker || ledger.complete()) {
      const Block block = (*this)[root_id_ + recorded_];
      const bool won = !entries_[recorded_++].state.stale;
      if (won) pass(block);
      ledger.record(block, won);
      continue;
    }
    const std::span<std::uint64_t> found_by = ledger.found_by();
    const std::span<std::uint64_t> stale_by = ledger.stale_by();
    const std::span<const Entry> run(entries_.begin() + recorded_,
                                     std::min<std::uint64_t>(ledger.room(), end - recorded_));
    std::uint64_t lost = 0;
    for (const Entry& each : run) {
      const MinerId miner = each.miner();
      const std::uint64_t stale = each.state.stale ? 1 : 0;
      ++found_by[miner];
      stale_by[miner] += stale;
      lost += stale;
    }
    if (SettledBlock* observed = ledger.observed()) {
      for (const Entry& each : run)
        *observed++ = {each.time, each.miner(), epochs_.of(0).bits, !each.state.stale};
    }
    if (ledger.late_citer) cite_late(run, ledger);
    ledger.advance(run.size(), run.back().time, lost);
    recorded_ += run.size();
  }
}

}  // namespace hashrace::sim
