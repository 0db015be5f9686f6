#include "sim/estimate/earnings.hpp"

namespace hashrace::sim {

Earnings::Earnings(const Plan& plan)
    : unit_(std::max(1e-300,
                     std::ranges::max(plan.roster.miners, {}, &Miner::block_reward).block_reward)),
      reward_(block_pay(*plan.scenario, 0) / unit_),
      citation_pay_(plan.race.uncles ? plan.race.uncles->citation_pay : 0),
      miners_(plan.roster.miners.size()) {
  for (const Miner& miner : plan.roster.miners) block_pay_.push_back(miner.block_reward / unit_);
}

void Earnings::add(const Batch& batch, std::span<const UncleCount> counts) {
  std::map<MinerId, double> paid;
  std::map<MinerId, std::pair<double, double>> cited;
  double found = 0;
  double won = 0;
  for (const MinerCount& count : batch.miners) {
    paid[count.miner] = block_pay_.at(count.miner) * static_cast<double>(count.won());
    cited[count.miner].second = static_cast<double>(count.found);
    found += static_cast<double>(count.found);
    won += static_cast<double>(count.won());
  }
  double uncles = 0;
  double uncle_pay = 0;
  for (const UncleCount& count : counts) {
    paid[count.miner] += reward_ * count.pay(citation_pay_);
    cited[count.miner].first = static_cast<double>(count.uncles);
    uncles += static_cast<double>(count.uncles);
    uncle_pay += count.uncle_pay;
  }
  for (const auto& [miner, own] : cited) miners_.at(miner).cited.add(own.first, own.second);
  per_accepted.add(uncles, won);
  per_stale.add(uncles, found - won);
  pay_per_uncle.add(uncle_pay, uncles);

  std::array per{found, batch.seconds, 0.0};
  for (const auto& [miner, pay] : paid) per.back() += pay;
  for (std::size_t i = 0; i < per.size(); ++i) totals_[i].add(per.back(), per[i]);
  for (const auto& [miner, pay] : paid) {
    MinerSums& sums = miners_.at(miner);
    sums.pay += pay;
    sums.squares += pay * pay;
    for (std::size_t i = 0; i < per.size(); ++i) sums.products[i] += pay * per[i];
  }
}

core::RatioSums Earnings::cited(MinerId miner) const {
  core::RatioSums sums = miners_[miner].cited;
  sums.batches = per_stale.batches;
  return sums;
}

core::RatioSums Earnings::pay(MinerId miner, Per per) const {
  const auto index = static_cast<std::size_t>(per);
  core::RatioSums sums = totals_[index];
  sums.y = miners_[miner].pay;
  sums.yy = miners_[miner].squares;
  sums.xy = miners_[miner].products[index];
  return sums;
}

}  // namespace hashrace::sim
