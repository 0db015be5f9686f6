#include "sim/engine/block_tree.hpp"

#include <ranges>
#include <stdexcept>

namespace hashrace::sim {

BlockTree::BlockTree(const Block& genesis, const std::optional<Retarget>& retarget)
    : epochs_(genesis, retarget.has_value()) {
  if (retarget) ancestry_.emplace(*retarget);
  reset(genesis);
}

void BlockTree::reset(const Block& root) {
  if (ancestry_) ancestry_->settle(root);
  top_ = root.tip();
  blocks_at_top_ = 1;
  root_id_ = root.id;
  root_height_ = root.height;
  epochs_.reset(root);
  entries_.resize(0);
  append(root.id, static_cast<std::uint32_t>(root.height), root.miner, root.time);
  entries_[0].state.fate = won;
  recorded_ = 1;
}

[[gnu::noinline]] void BlockTree::retarget(const Tip& tip, std::size_t parent) {
  const double time = entries_[size() - 1].time;
  Block block{.id = tip.id,
              .parent = root_id_ + parent,
              .height = height_of(tip.id),
              .time = time,
              .work = tip.work,
              .timestamp = time};
  block.next_bits = ancestry_->next_bits(block, epochs_.of(parent).bits, *this);
  epochs_.add(block, parent);
}

Block BlockTree::operator[](BlockId id) const {
  const Entry& entry = entries_[index_of(id)];
  return {.id = id,
          .parent = id - entry.parent,
          .height = height_of(id),
          .time = entry.time,
          .miner = entry.miner(),
          .next_bits = epoch_of(id).bits,
          .work = tip_of(id).work,
          .timestamp = entry.time};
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
  // Entries hold distances and heights in 32 bits, and settling comes whenever the tree has
  // doubled.
  if (size() >= std::size_t{1} << 30U) throw std::bad_alloc();
  if (floor.id < root_id_) throw std::logic_error("a miner's tip has been pruned");
  move_root(retargets() ? last_shared_above(floor) : last_shared_above(tip_of<ShortTip>(floor.id)),
            ledger, was_taken);
}

/// The index of the last common ancestor of the blocks that `floor` does not beat.
template <class AnyTip>
std::size_t BlockTree::last_shared_above(AnyTip floor) {
  const auto is_mined_on = [&](std::size_t index) {
    return !beats(floor, tip_of<AnyTip>(root_id_ + index));
  };
  std::size_t first = 0;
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
  for (BlockId id = root_id_; index_of(id) < size(); ++id) best = better(best, tip_of(id));
  move_root(index_of(best.id), ledger, was_taken);
}

void BlockTree::move_root(std::size_t to, Ledger& ledger, const WasTaken& was_taken) {
  const std::span<const std::uint32_t> stale_blocks = decide_fates(to);
  if (ledger.adopted_forks) decide_adoptions(stale_blocks, was_taken);
  count_forks(stale_blocks, ledger);
  record_decided(ledger);
  root_height_ = height_of(root_id_ + to);
  root_id_ += to;
  recorded_ -= to;
  entries_.drop_front(to);
  epochs_.drop_front(to);
}

/// Returns the new stale blocks, in order. Fates cannot be predicted, so the long loop has no
/// branch.
std::span<const std::uint32_t> BlockTree::decide_fates(std::size_t to) {
  stale_blocks_.resize(size());
  std::uint32_t* first = stale_blocks_.begin() + to;
  std::uint32_t* last = first;
  auto link = static_cast<std::uint32_t>(to);
  for (std::uint32_t index = link; index > 0; --index) {
    Entry& each = entries_[index];
    const bool on_chain = index == link;
    link -= each.parent & -static_cast<std::uint32_t>(on_chain);
    first[-1] = index;
    first -= (!on_chain & (each.state.fate == open)) ? 1 : 0;
    each.state.fate = on_chain ? won : stale;
  }
  for (auto index = static_cast<std::uint32_t>(to + 1); index < size(); ++index) {
    if (entries_[index].state.fate != open) continue;
    if (index - entries_[index].parent >= to && parent_of(index).state.fate != stale) continue;
    entries_[index].state.fate = stale;
    *last++ = index;
  }
  return {first, last};
}

/// A block brings its ancestors.
void BlockTree::decide_adoptions(std::span<const std::uint32_t> stale_blocks,
                                 const WasTaken& was_taken) {
  for (const std::uint32_t index : std::views::reverse(stale_blocks)) {
    State& state = entries_[index].state;
    if (state.adoption == Adoption::if_taken)
      state.adoption = was_taken(tip_of(root_id_ + index)) ? Adoption::yes : Adoption::no;
    if (state.adoption == Adoption::yes) parent_of(index).state.adoption = Adoption::yes;
  }
}

/// To save memory, a stale block's height stands for its distance from the final chain while forks
/// are counted, and its mark says that its fork began with a counted block.
void BlockTree::measure_depths(std::span<const std::uint32_t> stale_blocks, const Ledger& ledger) {
  for (const std::uint32_t index : stale_blocks) {
    Entry& each = entries_[index];
    Entry& parent = parent_of(index);
    const bool begins = parent.state.fate == won;
    each.state.marked = (begins & ledger.counts(root_id_ + index)) | parent.state.marked;
    each.height = (begins ? 0 : parent.height) + 1;
    parent.state.extended = true;
  }
}

/// A fork is a block that leaves the final chain, with all that descends from it. It goes stale
/// whole, so its greatest depth can be handed down to that first block.
void BlockTree::count_forks(std::span<const std::uint32_t> stale_blocks, Ledger& ledger) {
  measure_depths(stale_blocks, ledger);
  for (const std::uint32_t index : std::views::reverse(stale_blocks)) {
    const Entry& each = entries_[index];
    Entry& parent = parent_of(index);
    const bool begins = parent.state.fate == won;
    ledger.branches.add_if(each.state.marked & !each.state.extended, each.height);
    ledger.forks.add_if(each.state.marked & begins, each.height, root_id_ + index);
    parent.height = std::max(parent.height, begins ? 0 : each.height);
  }
  if (ledger.adopted_forks) {
    measure_depths(stale_blocks, ledger);
    for (const std::uint32_t index : std::views::reverse(stale_blocks)) {
      const Entry& each = entries_[index];
      Entry& parent = parent_of(index);
      const bool begins = parent.state.fate == won;
      const bool adopted = each.state.adoption == Adoption::yes;
      ledger.adopted_forks->add_if(each.state.marked & begins & adopted, each.height,
                                   root_id_ + index);
      parent.height = std::max(parent.height, (begins | !adopted) ? 0 : each.height);
    }
  }
  for (const std::uint32_t index : stale_blocks) {
    entries_[index].height = parent_of(index).height + 1;
    entries_[index].state.marked = false;
  }
}

void BlockTree::record_decided(Ledger& ledger) {
  while (!all_recorded() && entries_[recorded_].state.fate != open) {
    if (retargets() || ledger.wants_blocks() || ledger.uncle_tracker || ledger.complete()) {
      const Block block = (*this)[root_id_ + recorded_];
      const bool is_won = entries_[recorded_++].state.fate == won;
      if (retargets() && is_won) ancestry_->settle(block);
      ledger.record(block, is_won);
      continue;
    }
    const std::span<std::uint64_t> found_by = ledger.found_by();
    const std::span<std::uint64_t> stale_by = ledger.stale_by();
    const std::size_t end = recorded_ + std::min<std::uint64_t>(ledger.room(), size() - recorded_);
    std::size_t next = recorded_;
    std::uint64_t lost = 0;
    for (; next < end && entries_[next].state.fate != open; ++next) {
      const Entry each = entries_[next];
      ++found_by[each.miner()];
      stale_by[each.miner()] += each.state.fate == stale ? 1 : 0;
      lost += each.state.fate == stale ? 1 : 0;
    }
    if (SettledBlock* observed = ledger.observed()) {
      for (const Entry& each : std::span(entries_.begin() + recorded_, next - recorded_))
        *observed++ = {each.time, each.miner(), epochs_.of(0).bits, each.state.fate == won};
    }
    ledger.advance(next - recorded_, entries_[next - 1].time, lost);
    recorded_ = next;
  }
}

}  // namespace hashrace::sim
