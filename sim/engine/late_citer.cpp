#include "sim/engine/late_citer.hpp"

namespace hashrace::sim {

void LateCiter::found(std::span<const double> times) {
  times_.drop_front(std::exchange(settled_, 0));
  times_.resize(times_.size() + times.size());
  std::ranges::copy(times, times_.end() - times.size());
}

void LateCiter::rebase(double origin) {
  for (double& time : times_) time -= origin;
  for (Relative& each : relatives_) each.arrival -= origin;
}

void LateCiter::reject(BlockId id, BlockId parent, Height height, MinerId miner) {
  Relative block{id, miner, times_[settled_++] + reach_[miner], id, height};
  auto place = relatives_.end();
  if (chain_[(height - 1) % chain_.size()] == parent) {
    if (height + rules_.max_depth <= height_) return;
    while (place != relatives_.begin() && (place - 1)->uncle_height > height) --place;
  } else {
    place = std::ranges::find(relatives_, parent, &Relative::id);
    if (place == relatives_.end()) return;
    block.uncle = place->uncle;
    block.uncle_height = place->uncle_height;
    ++place;
  }
  relatives_.insert(place, block);
}

std::span<const Citation> LateCiter::cite(MinerId miner, double time) {
  cited_.clear();
  auto kept = relatives_.begin();
  for (auto first = kept; first != relatives_.end();) {
    auto end = first;
    bool is_seen = false;
    for (; end != relatives_.end() && end->uncle == first->id; ++end)
      is_seen |= (end->miner == miner) | (end->arrival <= time);
    const bool is_below = first->uncle_height < height_;
    if (is_below & is_seen & (cited_.size() < rules_.max_count)) {
      cited_.push_back({first->id, first->miner, height_ - first->uncle_height});
    } else if (first->uncle_height + rules_.max_depth > height_) {
      while (first != end) *kept++ = *first++;
    }
    first = end;
  }
  relatives_.erase(kept, relatives_.end());
  return cited_;
}

}  // namespace hashrace::sim
