#include "sim/estimate/totals.hpp"

#include <algorithm>
#include <numeric>

#include "sim/estimate/inquiry.hpp"
#include "sim/prepare/grouping.hpp"

namespace hashrace::sim {
namespace {

double real(std::uint64_t count) { return static_cast<double>(count); }

/// Over all batches, and with no fewer trials than successes.
core::RatioSums as_trials(core::RatioSums sums, std::uint64_t batches) {
  sums.x = std::max(sums.x, sums.y);
  sums.batches = batches;
  return sums;
}

std::span<const UncleCount> uncles_of(const Tally& tally, std::size_t batch) {
  return tally.uncles.empty() ? std::span<const UncleCount>() : tally.uncles.at(batch);
}

}  // namespace

Totals::Totals(const Plan& plan, bool forks)
    : can_fork(forks),
      ties(plan.race.deviants.size()),
      watched_(plan.race.watched),
      miners_(plan.race.hash_shares.size()),
      lagged_(plan.race.lags.size()),
      inquiries_(plan.inquiries),
      grouping_(plan.grouping) {
  if (splits_revenue(plan.race))
    early_pace = late_pace = std::vector<core::RatioSums>(miners_.size());
  if (plan.race.moving) wins_for_work.resize(miners_.size());
  if (plan.race.moving && plan.scenario->has_costs()) {
    profits.resize(miners_.size());
    for (const Miner& miner : plan.roster.miners)
      rewards_and_costs_.emplace_back(miner.block_reward, miner.group->cost.value_or(0));
  }
  const auto [least, most] =
      std::ranges::minmax_element(plan.roster.miners, {}, &Miner::block_reward);
  if (plan.race.uncles || least->block_reward < most->block_reward) earnings.emplace(plan);
  if (grouping_) grouped.emplace_back(grouping_->merged, forks);
}

void Totals::add(const Tally& tally) {
  if (tally.breakdown) {
    ++replications;
    return breakdowns.push_back(*tally.breakdown);
  }
  if (replications++ == 0) {
    checkpoints = tally.checkpoints;
    fork = tally.fork;
    fork_citations = tally.fork_citations;
  }
  for (const Batch& batch : tally.batches) add_batch(batch);
  for (std::size_t i = 0; i < tally.lagged.size(); ++i)
    add_lagged(tally.batches.at(i), tally.lagged[i]);
  for (const auto& [depth, count] : tally.reorg_depths) reorg_depths[depth] += count;
  for (const auto& inquiry : inquiries_) inquiry->add(tally, of_analyses);
  if (grouping_) grouped.front().add(grouping_->merge(tally));
  for (std::size_t i = 0; i < ties.size(); ++i) {
    ties[i].add(real(tally.ties.at(i).followed), real(tally.ties.at(i).found));
  }
  hashes += tally.hashes;
  forced += tally.forced ? 1 : 0;
  if (!tally.exposures.empty()) add_exposures(tally);
  if (!early_pace.empty()) add_periods(tally);
  if (!wins_for_work.empty()) add_work(tally);
  if (!profits.empty()) add_profits(tally);
  for (std::size_t i = 0; earnings && i < tally.batches.size(); ++i)
    earnings->add(tally.batches[i], uncles_of(tally, i));
  if (watched_) add_checkpoint();
}

void Totals::add_batch(const Batch& batch) {
  MinerCount all;
  for (const MinerCount& count : batch.miners) {
    all.found += count.found;
    all.stale += count.stale;
  }
  const double all_found = real(all.found);
  const double all_won = real(all.won());
  all_stale.add(real(all.stale), all_found);
  all_wins.add(all_won, batch.seconds);
  for (const MinerCount& count : batch.miners) {
    const double found = real(count.found);
    const double stale = real(count.stale);
    const double won = found - stale;
    MinerSums& sums = miners_.at(count.miner);
    sums.found += found;
    sums.stale += stale;
    sums.found_found += found * found;
    sums.stale_found += stale * found;
    sums.stale_stale += stale * stale;
    sums.won_won += won * won;
    sums.won_all_found += won * all_found;
    sums.won_all_won += won * all_won;
    sums.won_seconds += won * batch.seconds;
    sums.found_all_found += found * all_found;
    sums.found_all_won += found * all_won;
  }
}

void Totals::LagSums::add(std::uint64_t lagged, const MinerCount& of) {
  lost += real(lagged);
  lost_lost += real(lagged) * real(lagged);
  lost_stale += real(lagged) * real(of.stale);
  lost_found += real(lagged) * real(of.found);
}

Totals::Losses Totals::LagSums::split(const core::RatioSums& stale) const {
  const auto& [y, x, yy, xy, xx, batches] = stale;
  return {{lost, x, lost_lost, lost_found, xx, batches},
          {y - lost, x, yy - 2 * lost_stale + lost_lost, xy - lost_found, xx, batches}};
}

/// Both lists are in order of miner.
void Totals::add_lagged(const Batch& batch, std::span<const LaggedCount> lagged) {
  MinerCount all;
  std::uint64_t all_lagged = 0;
  auto next = lagged.begin();
  for (const MinerCount& count : batch.miners) {
    all.found += count.found;
    all.stale += count.stale;
    if (next == lagged.end() || next->miner != count.miner) continue;
    lagged_.at(count.miner).add(next->count, count);
    all_lagged += next++->count;
  }
  all_lagged_.add(all_lagged, all);
}

Totals::Losses Totals::losses(MinerId miner) const {
  return (lagged_.empty() ? LagSums() : lagged_[miner]).split(stale_blocks(miner));
}

Totals::Losses Totals::all_losses() const { return all_lagged_.split(all_stale); }

/// Such a replication is one batch.
void Totals::add_exposures(const Tally& tally) {
  exposed_.resize(miners_.size() + 1);
  MinerCount all;
  for (const MinerCount& count : tally.batches.at(0).miners) {
    exposed_[count.miner].add(real(count.stale), real(count.found) * tally.exposures[count.miner]);
    all.found += count.found;
    all.stale += count.stale;
  }
  exposed_.back().add(real(all.stale), real(all.found) * tally.exposures.back());
}

core::RatioSums Totals::stale_for_exposure(MinerId miner) const {
  return exposed_.empty() ? stale_blocks(miner) : as_trials(exposed_[miner], replications);
}

core::RatioSums Totals::all_stale_for_exposure() const {
  return exposed_.empty() ? all_stale : as_trials(exposed_.back(), replications);
}

void Totals::add_periods(const Tally& tally) {
  std::vector<double> early(miners_.size());
  std::vector<double> whole(miners_.size());
  double seconds = 0;
  for (const MinerCount& count : tally.first_period.miners)
    early.at(count.miner) = real(count.won());
  for (const Batch& batch : tally.batches) {
    for (const MinerCount& count : batch.miners) whole[count.miner] += real(count.won());
    seconds += batch.seconds;
  }
  const bool apart = tally.first_period_in_warmup;
  // If the run ended within the first period, the two times differ by rounding alone.
  const double later = apart ? seconds : whole == early ? 0 : seconds - tally.first_period.seconds;
  for (std::size_t i = 0; i < miners_.size(); ++i) {
    early_pace[i].add(early[i], tally.first_period.seconds);
    late_pace[i].add(whole[i] - (apart ? 0 : early[i]), later);
  }
}

/// Such a replication is one batch.
void Totals::add_work(const Tally& tally) {
  std::vector<double> won(miners_.size());
  for (const MinerCount& count : tally.batches.at(0).miners)
    won.at(count.miner) = real(count.won());
  const double all_won = std::accumulate(won.begin(), won.end(), 0.0);
  const double all_work = std::accumulate(tally.work.begin(), tally.work.end(), 0.0);
  for (std::size_t i = 0; i < won.size(); ++i)
    wins_for_work[i].add(won[i], tally.work.at(i), all_won, all_work);
}

void Totals::add_profits(const Tally& tally) {
  const Batch& batch = tally.batches.at(0);
  std::vector<double> paid(miners_.size());
  for (const MinerCount& count : batch.miners)
    paid.at(count.miner) = rewards_and_costs_.at(count.miner).first * real(count.won());
  for (const UncleCount& count : uncles_of(tally, 0))
    paid.at(count.miner) += earnings.value().pay_for(count);
  for (std::size_t i = 0; i < paid.size(); ++i)
    profits[i].add(paid[i] - rewards_and_costs_[i].second * tally.work.at(i), batch.seconds);
}

/// The last checkpoint is always the totals; earlier ones stay a fixed factor apart.
void Totals::add_checkpoint() {
  const std::size_t size = checkpoints.size();
  const Checkpoint latest{static_cast<std::uint64_t>(all_stale.x),
                          static_cast<std::uint64_t>(all_stale.y),
                          static_cast<std::uint64_t>(miners_[*watched_].won())};
  const bool crowded =
      size >= 2 && checkpoints[size - 1].found < checkpoints[size - 2].found / 5 * 6;
  if (crowded || (size >= 1 && checkpoints.back() == latest)) checkpoints.pop_back();
  checkpoints.push_back(latest);
}

double Totals::branch_length() const {
  double stale_blocks = 0;
  double lengths = 0;
  for (const auto& [depth, count] : reorg_depths) {
    const double blocks = real(depth) * real(count);
    stale_blocks += blocks;
    lengths += blocks * real(depth);
  }
  return stale_blocks > 0 ? lengths / stale_blocks : 1;
}

core::RatioSums Totals::finds(MinerId miner) const {
  return {.y = miners_[miner].found, .x = all_stale.x};  // independent, so no spread is needed
}

core::RatioSums Totals::wins(MinerId miner) const {
  const MinerSums& sums = miners_[miner];
  return {sums.won(),         all_stale.x,  sums.won_won,
          sums.won_all_found, all_stale.xx, all_wins.batches};
}

core::RatioSums Totals::stale_blocks(MinerId miner) const {
  const MinerSums& sums = miners_[miner];
  return {sums.stale,       sums.found,       sums.stale_stale,
          sums.stale_found, sums.found_found, all_wins.batches};
}

core::PairedSums Totals::stale_beside_all(MinerId miner) const {
  const MinerSums& sums = miners_[miner];
  const double found_all_stale = sums.found_all_found - sums.found_all_won;
  return {.first = stale_blocks(miner),
          .second = all_stale,
          .yy = found_all_stale - (sums.won_all_found - sums.won_all_won),
          .yx = sums.found_all_found - sums.won_all_found,
          .xy = found_all_stale,
          .xx = sums.found_all_found};
}

core::RatioSums Totals::share(MinerId miner) const {
  const MinerSums& sums = miners_[miner];
  return {sums.won(), all_wins.y, sums.won_won, sums.won_all_won, all_wins.yy, all_wins.batches};
}

core::RatioSums Totals::win_pace(MinerId miner) const {
  const MinerSums& sums = miners_[miner];
  return {sums.won(), all_wins.x, sums.won_won, sums.won_seconds, all_wins.xx, all_wins.batches};
}

std::string_view why_no_spread(const Race& race, const Totals& totals) {
  if (race.stale_rule == StaleRule::window) return {};
  const std::uint64_t batch = race.blocks / race.batches;
  const std::uint64_t depth = deepest(totals.reorg_depths);
  if (totals.replications == 1 && race.moving)
    return "Where hash power moves, no two stretches of a race are alike";
  if (totals.replications == 1 && race.retarget && real(batch) < 10 * race.retarget->memory)
    return "The difficulty ties the stretches of one replication together";
  if (totals.all_wins.batches == 1 && (depth > 2 || !race.deviants.empty()))
    return "Blocks go stale together, and one short replication cannot show how much";
  if (race.batches > 1 && 10 * depth > batch) return "Forks last a good part of a batch";
  return {};
}

}  // namespace hashrace::sim
