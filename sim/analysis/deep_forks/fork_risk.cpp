#include "core/event_queue.hpp"
#include "sim/analysis/deep_forks/deep_forks.hpp"

namespace hashrace::sim {

void ForkSums::add(const Depths& depths, std::span<const Batch> batches) {
  double blocks = 0;
  double seconds = 0;
  for (const Batch& batch : batches) {
    for (const MinerCount& count : batch.miners) blocks += static_cast<double>(count.found);
    seconds += batch.seconds;
  }
  deepest_ = std::max(deepest_, deepest(depths));
  double forks = 0;
  for (const auto& [depth, count] : depths) forks += static_cast<double>(count);
  auto shallower = depths.begin();
  for (std::uint64_t depth = 1; depth <= std::min<std::uint64_t>(deepest_, 1ULL << 62U);
       depth += depth < 32 ? 1 : depth) {
    for (; shallower != depths.end() && shallower->first < depth; ++shallower)
      forks -= static_cast<double>(shallower->second);
    at_least_.try_emplace(depth, unseen_).first->second.add(forks, blocks, seconds);
  }
  unseen_.add(0, blocks, seconds);
}

std::vector<ForkRisk> ForkSums::risks(core::Estimator estimator) const {
  std::vector<ForkRisk> risks;
  const auto add = [&](std::uint64_t depth, const Rates& rates) {
    const auto per_block = estimator.rate(rates.per_block);
    const auto pace = estimator.rate(rates.per_second);
    if (!per_block || !pace) return;
    const auto inverse = [](double rate) { return rate > 0 ? 1 / rate : core::never; };
    risks.push_back({depth,
                     static_cast<std::uint64_t>(rates.per_block.y),
                     *per_block,
                     {inverse(pace->mean), inverse(pace->high), inverse(pace->low)}});
  };
  for (const auto& [depth, rates] : at_least_) add(depth, rates);
  add(deepest_ + 1, unseen_);
  return risks;
}

}  // namespace hashrace::sim
