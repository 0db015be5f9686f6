#include <cmath>

#include "sim/analysis/luck/luck.hpp"

namespace hashrace::sim::luck {

void History::add(const Periods& more) {
  all_.add(0, more.count);
  std::map<MinerId, double> lucky;
  for (const auto& [miner, blocks, periods] : more.won) {
    miners_[miner].by_blocks[blocks] += static_cast<double>(periods);
    lucky[miner] += static_cast<double>(periods);
  }
  for (const auto& [miner, periods] : lucky)
    miners_[miner].lucky.add(std::min(periods, more.count), more.count);
}

core::RatioSums History::lucky(MinerId miner) const {
  const auto found = miners_.find(miner);
  if (found == miners_.end()) return all_;
  const core::RatioSums& own = found->second.lucky;
  return {own.y, all_.x, own.yy, own.xy, all_.xx, all_.batches};
}

core::Estimate History::percentile(MinerId miner, double part) const {
  const auto found = miners_.find(miner);
  if (found == miners_.end()) return {};
  const Record& record = found->second;
  // Ranks count from 1. Nothing bounds a count above the highest seen.
  const auto at_rank = [&](double rank) {
    double passed = periods() - record.lucky.y;
    if (passed >= rank) return 0.0;
    for (const auto& [blocks, count] : record.by_blocks) {
      passed += count;
      if (passed >= rank) return static_cast<double>(blocks);
    }
    return core::never;
  };
  const double middle = part * periods();
  const double reach = core::expected_error(part, periods()) * periods();
  return {at_rank(std::ceil(middle)), at_rank(std::floor(middle - reach + 0.5)),
          at_rank(std::ceil(middle + reach + 0.5))};
}

}  // namespace hashrace::sim::luck
