// No run sees enough blocks of a small miner, so its stale rate comes from the best other source.
#include <fmt/format.h>

#include <cmath>

#include "models/mining.hpp"
#include "sim/analysis/luck/luck.hpp"

namespace hashrace::sim::luck {
namespace {

/// So many blocks found give the part that is accepted to about 5% or better.
constexpr double enough_blocks = 400;

/// A theory's band for a win rate is as good as a number if it is this narrow, as a part of it.
constexpr double narrow_band = 0.01;

enum Source : std::uint8_t { own_blocks, alike, unknown };

constexpr std::array<std::string_view, 3> source_texts{
    "each one's own in this run, whose error it shares",
    "that of the small honest miners in this run, of the same delay if they found enough blocks",
    "not known; a run that is long enough gives it"};

class StaleRates {
 public:
  StaleRates(const Plan& plan, const Totals* totals) : plan_(plan), totals_(totals) {
    for (MinerId id = 0; totals != nullptr && id < plan.roster.miners.size(); ++id) {
      if (!is_honest(id)) continue;
      const core::RatioSums own = totals->stale_blocks(id);

      if (plan.race.hash_shares[id] > small_share) continue;
      small_[lag_of(id)].add(own);
      by_delay_[{lag_of(id), delay_of(id)}].add(own);
    }
  }

  /// Stale blocks of finds; none if the source is unknown.
  std::pair<core::RatioSums, Source> of(MinerId id) {
    const auto is_enough = [](const core::RatioSums& sums) { return sums.x >= enough_blocks; };
    if (totals_ != nullptr && is_enough(totals_->stale_blocks(id)))
      return {totals_->stale_blocks(id), own_blocks};
    if (!is_honest(id)) return {{}, unknown};
    if (plan_.race.hash_shares[id] > small_share) return {{}, unknown};
    for (const core::RatioSums& sums :
         {by_delay_[{lag_of(id), delay_of(id)}], small_[lag_of(id)]}) {
      if (is_enough(sums)) return {sums, alike};
    }
    return {{}, unknown};
  }

 private:
  bool is_honest(MinerId id) const {
    return !is_deviant(plan_.roster.miners[id].group->strategy.rule);
  }
  double lag_of(MinerId id) const { return plan_.roster.miners[id].group->lag; }
  /// Single precision lets equal paths round differently.
  float delay_of(MinerId id) const { return static_cast<float>(plan_.presolved.delays[id]); }

  const Plan& plan_;
  const Totals* totals_;

  std::map<double, core::RatioSums> small_;  ///< by lag
  std::map<std::pair<double, float>, core::RatioSums> by_delay_;
};

/// Each miner's accepted blocks, of all found.
Expectation win_rates(const Plan& plan, const Theory& theory, const Totals* totals) {
  const Race& race = plan.race;
  const std::vector<double>& delays = plan.presolved.delays;
  Expectation found;
  if (theory.choice.is_formula || plan.is_honest_without_delay()) {
    for (MinerId id = 0; id < delays.size(); ++id) {
      found.blocks.emplace_back(race.hash_shares[id] *
                                models::survival(delays[id], race.block_interval));
    }
    return found;
  }
  StaleRates rates(plan, totals);
  std::map<Source, std::vector<MinerId>> users;
  for (MinerId id = 0; id < delays.size(); ++id) {
    std::optional<double>& wins = found.blocks.emplace_back(0);
    if (race.hash_shares[id] == 0) continue;
    const auto [stale, source] = rates.of(id);
    const double kept = source == unknown ? 0 : 1 - stale.y / stale.x;
    if (theory.choice) {
      const Band& band = theory.win_rates[id];
      const double rival = source == unknown ? 0 : 2 * core::expected_error(kept, stale.x);
      wins = band.value;
      if (band.high - band.low <= std::max(narrow_band * band.value, rival * race.hash_shares[id]))
        continue;
    }
    users[source].push_back(id);
    found.by_theory = false;
    wins = source == unknown ? std::nullopt : std::optional(race.hash_shares[id] * kept);
  }
  for (const auto& [source, miners] : users) {
    found.notes.push_back(
        fmt::format("{} the stale rates that luck needs. For {}{}, the rate is {}.",
                    theory.choice ? "The theory gives only a wide band for" : "No theory gives",
                    quote(plan.roster.miners[miners.front()].name),
                    miners.size() > 1 ? fmt::format(" and {} more", miners.size() - 1) : "",
                    source_texts.at(source)));
  }
  return found;
}

}  // namespace

Expectation expectation_of(const Plan& plan, const Theory& theory, const Totals* totals) {
  const Race& race = plan.race;
  Expectation found = win_rates(plan, theory, totals);
  double all_found = period_of(plan) / race.block_interval;
  if (race.retarget) {  // which makes up for the stale blocks
    double accepted = 0;
    for (const auto& wins : found.blocks) accepted += wins.value_or(0);
    if (!found.by_theory) {
      accepted = totals != nullptr ? totals->all_wins.y / totals->all_stale.x
                                   : 1 - theory.overall_stale_rate.value;
    }
    all_found /= race.retarget->pace * accepted;
  }
  for (auto& blocks : found.blocks) {
    if (blocks > 0.0) *blocks *= all_found;
    if (!std::isfinite(blocks.value_or(0))) blocks.reset();
  }
  return found;
}

}  // namespace hashrace::sim::luck
