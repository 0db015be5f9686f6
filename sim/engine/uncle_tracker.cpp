#include "sim/engine/uncle_tracker.hpp"

namespace hashrace::sim {

void UncleTracker::reset(const Block& tip) {
  first_ = tip.id;
  members_.resize(1);
  members_[0] = {.parent = tip.id - 1,  // any that is not held
                 .height = tip.height,
                 .seen = std::vector(places(), true)};
}

void UncleTracker::add(BlockId parent, MinerId finder) {
  at(parent).children.push_back(first_ + members_.size());
  members_.push_back({.parent = parent,
                      .height = at(parent).height + 1,
                      .miner = finder,
                      .seen = std::vector(places(), false)});
  members_.back().cited = citable(parent, finder);
}

std::vector<Citation> UncleTracker::citable(BlockId parent, std::optional<MinerId> finder) const {
  line_.clear();
  for (BlockId id = parent; holds(id) && line_.size() <= rules_.max_depth; id = at(id).parent)
    line_.push_back(id);
  std::vector<Citation> found;
  for (Height depth = line_.size() - 1; depth > 0; --depth) {
    for (const BlockId id : at(line_[depth]).children) {
      if (id == line_[depth - 1]) continue;
      const Member& uncle = at(id);
      if (finder && uncle.miner != *finder && !uncle.seen[place_of(*finder)]) continue;
      const auto cites_it = [&](BlockId each) {
        return std::ranges::count(at(each).cited, id, &Citation::uncle) > 0;
      };
      if (std::ranges::any_of(std::span(line_).first(depth - 1), cites_it)) continue;
      found.push_back({id, uncle.miner, depth});
      if (found.size() == rules_.max_count) return found;
    }
  }
  return found;
}

bool UncleTracker::see(BlockId id, models::NodeId place) {
  const bool news = holds(id) && !at(id).seen[place];
  for (; holds(id) && !at(id).seen[place]; id = at(id).parent) at(id).seen[place] = true;
  return news;
}

void UncleTracker::forget_sightings() {
  for (Member& member : members_) member.seen.assign(places(), false);
}

void UncleTracker::forget_below(Height height) {
  for (; members_.front().height + rules_.max_depth < height; ++first_) members_.pop_front();
}

}  // namespace hashrace::sim
