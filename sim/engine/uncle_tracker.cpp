#include "sim/engine/uncle_tracker.hpp"

namespace hashrace::sim {

void UncleTracker::reset(const Block& tip) {
  first_ = tip.id;
  members_.clear();
  members_.emplace_back(tip.tip(), tip.id - 1, tip.height);  // any parent that is not held
}

UncleTracker::Citations UncleTracker::citable(BlockId parent, const auto& is_seen) const {
  line_.clear();
  for (BlockId id = parent; holds(id) && line_.size() <= rules_.max_depth; id = at(id).parent)
    line_.push_back(id);
  Citations found;
  for (Height depth = line_.size() - 1; depth > 0; --depth) {
    for (const BlockId id : at(line_[depth]).children) {
      if (id == line_[depth - 1]) continue;
      const auto cites_it = [&](BlockId each) {
        return std::ranges::count(at(each).cited, id, &Citation::uncle) > 0;
      };
      if (std::ranges::any_of(std::span(line_).first(depth - 1), cites_it) || !is_seen(id))
        continue;
      found.push_back({id, at(id).miner, depth});
      if (found.size() == rules_.max_count) return found;
    }
  }
  return found;
}

void UncleTracker::add(Tip block, BlockId parent, MinerId finder, const HasReached& has_reached) {
  at(parent).children.push_back(block.id);
  members_.emplace_back(block, parent, at(parent).height + 1, finder);
  members_.back().cited =
      citable(parent, [&](BlockId id) { return has_seen(id, finder, has_reached); });
}

bool UncleTracker::has_citable(BlockId tip) const {
  return !citable(tip, [](BlockId) { return true; }).empty();
}

/// A miner knows its own blocks, and a block brings its ancestors.
bool UncleTracker::has_seen(BlockId id, MinerId miner, const HasReached& has_reached) const {
  boost::container::small_vector<BlockId, 4> descendants{id};
  while (!descendants.empty()) {
    const Member& each = at(descendants.back());
    if (each.miner == miner || has_reached(each.tip)) return true;
    descendants.pop_back();
    for (const BlockId child : each.children) descendants.push_back(child);
  }
  return false;
}

BlockId UncleTracker::forget_below(Height height) {
  const auto kept = std::ranges::find_if(
      members_, [&](const Member& each) { return each.height + rules_.max_depth >= height; });
  first_ += kept - members_.begin();
  members_.erase(members_.begin(), kept);
  return first_;
}

}  // namespace hashrace::sim
