#include "sim/engine/uncle_tracker.hpp"

namespace hashrace::sim {

UncleTracker::UncleTracker(const Race& race)
    : race_(race),
      rules_(*race.uncles),
      words_(race.network ? race.network->graph.node_count() / 64 + 1 : 1) {
  reset({});
}

void UncleTracker::reset(const Block& tip) {
  first_ = tip.id;
  members_.clear();
  members_.emplace_back(tip.id - 1, tip.height);  // any parent that is not held
  seen_.assign(words_, ~std::uint64_t{0});
}

void UncleTracker::add(BlockId parent, MinerId finder) {
  at(parent).children.push_back(first_ + members_.size());
  members_.emplace_back(parent, at(parent).height + 1, finder);
  seen_.resize(seen_.size() + words_);
  members_.back().cited = citable(parent, finder);
}

UncleTracker::Citations UncleTracker::citable(BlockId parent, std::optional<MinerId> finder) const {
  line_.clear();
  for (BlockId id = parent; holds(id) && line_.size() <= rules_.max_depth; id = at(id).parent)
    line_.push_back(id);
  Citations found;
  for (Height depth = line_.size() - 1; depth > 0; --depth) {
    for (const BlockId id : at(line_[depth]).children) {
      if (id == line_[depth - 1]) continue;
      const Member& uncle = at(id);
      if (finder && uncle.miner != *finder && !has_seen(id, place_of(*finder))) continue;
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
  const bool news = !has_seen(id, place);
  for (; !has_seen(id, place); id = at(id).parent)
    seen_[word_of(id, place)] |= std::uint64_t{1} << place % 64;
  return news;
}

void UncleTracker::forget_sightings() { std::ranges::fill(seen_, 0); }

void UncleTracker::forget_below(Height height) {
  const auto kept = std::ranges::find_if(
      members_, [&](const Member& each) { return each.height + rules_.max_depth >= height; });
  const std::size_t count = kept - members_.begin();
  members_.erase(members_.begin(), kept);
  seen_.erase(seen_.begin(), seen_.begin() + static_cast<std::ptrdiff_t>(count * words_));
  first_ += count;
}

}  // namespace hashrace::sim
