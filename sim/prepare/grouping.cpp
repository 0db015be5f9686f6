#include "sim/prepare/grouping.hpp"

#include <fmt/format.h>

#include <numeric>

namespace hashrace::sim {
namespace {

using Rows = std::vector<Grouping::Row>;

bool is_special(const Plan& plan, MinerId id) {
  const MinerGroup& entry = *plan.roster.miners[id].group;
  return plan.asked_about.contains(id) || entry.moves() || entry.withholds() ||
         entry.timestamps.lies();
}

/// Miners with a strategy, moving power or a question about them are alike only within their entry.
/// Single precision lets equal paths round differently.
auto likeness(const Plan& plan, MinerId id) {
  const Miner& miner = plan.roster.miners[id];
  const Presolved& solved = plan.presolved;
  const bool asked = plan.asked_about.contains(id);
  return std::tuple(is_special(plan, id) ? miner.group : nullptr, asked, miner.transactions,
                    miner.group->cost, miner.group->lag, static_cast<float>(solved.delays[id]),
                    static_cast<float>(solved.hash_shares[id]),
                    static_cast<float>(solved.payment(id)),
                    static_cast<float>(solved.forks ? solved.forks->stale_rates[id] : 0));
}

std::string name_of_alike(const Plan& plan, std::span<const MinerId> members) {
  std::vector<std::string_view> names;
  for (std::size_t i = 0; i < members.size() && names.size() < 3;) {
    const Miner& miner = plan.roster.miners[members[i]];
    const std::size_t last = i + miner.group->size() - 1;
    const bool whole =
        last > i && last < members.size() && plan.roster.miners[members[last]].group == miner.group;
    names.emplace_back(whole ? miner.group->name : miner.name);
    i = whole ? last + 1 : i + 1;
  }
  if (names.size() == 1) return std::string(names[0]);
  const MinerGroup* entry = plan.roster.miners[members.front()].group;
  if (entry == plan.roster.miners[members.back()].group)
    return fmt::format("{}, τ {:.4g} s", entry->name, plan.presolved.delays[members.front()]);
  return fmt::format("{}, {}", names[0], names.size() > 2 ? "…" : names[1]);
}

/// Nothing if they would be too many.
Rows rows_of_alike(const Plan& plan) {
  Rows rows;
  std::vector<decltype(likeness(plan, 0))> kinds;
  for (MinerId id = 0; id < plan.roster.miners.size(); ++id) {
    const auto own = likeness(plan, id);
    const auto row = static_cast<std::size_t>(std::ranges::find(kinds, own) - kinds.begin());
    if (row == most_rows_of_miners) return {};
    if (row == kinds.size()) {
      kinds.push_back(own);
      rows.emplace_back();
    }
    rows[row].members.push_back(id);
  }
  for (Grouping::Row& row : rows) row.name = name_of_alike(plan, row.members);
  if (plan.roster.miners.size() > most_rows_of_miners) {
    std::ranges::sort(rows, {}, [&](const Grouping::Row& row) {
      const MinerId first = row.members.front();
      return std::tuple(plan.roster.miners[first].group, plan.presolved.delays[first], first);
    });
  }
  return rows;
}

/// Cuts miners into so many parts, by delay, then by lag and then by power.
void cut_crowd(const Plan& plan, std::span<MinerId> crowd, std::size_t parts, Rows& rows) {
  if (crowd.empty()) return;
  const auto delay = [&](MinerId id) { return plan.presolved.delays[id]; };
  const auto share = [&](MinerId id) { return 100 * plan.presolved.hash_shares[id]; };
  const auto [nearest, farthest] = std::ranges::minmax(crowd, {}, delay);
  const auto lag = [&](MinerId id) { return plan.roster.miners[id].group->lag; };
  const auto [promptest, latest] = std::ranges::minmax(crowd, {}, lag);
  auto next = crowd.begin();
  for (std::size_t left = std::min(parts, crowd.size()); left > 0; --left) {
    const auto end = next + (crowd.end() - next) / static_cast<std::ptrdiff_t>(left);
    std::ranges::nth_element(next, end, crowd.end(), {}, [&](MinerId id) {
      return std::tuple(delay(id), lag(id), share(id), id);
    });
    Grouping::Row& row = rows.emplace_back();
    row.members.assign(next, end);
    next = end;
    std::ranges::sort(row.members);
    const auto range = [&](std::string_view what, const auto& of, std::string_view unit) {
      const auto [least, most] = std::ranges::minmax(row.members, {}, of);
      const std::string low = fmt::format("{:.3g}", of(least));
      const std::string high = fmt::format("{:.3g}", of(most));
      return fmt::format("{} {}{}", what, low == high ? low : fmt::format("{}–{}", low, high),
                         unit);
    };
    row.alike = row.members.size() == 1;
    row.name = row.alike                          ? plan.roster.miners[row.members.front()].name
               : delay(nearest) < delay(farthest) ? range("τ", delay, " s")
               : lag(promptest) < lag(latest)     ? range("lag", lag, " s")
                                                  : range("α", share, "%");
  }
}

/// The many miners of a split entry must not crowd out the pools beside it. So each entry has a
/// row, but for the tiniest, which share one. Nothing without such an entry, or if the rows are too
/// many.
Rows rows_of_entries(const Plan& plan) {
  constexpr std::size_t most = 40;
  constexpr double tiny = 0.001;
  if (std::ranges::none_of(plan.scenario->groups, [](auto& group) { return group.split > 1; }))
    return {};
  std::map<std::pair<const MinerGroup*, bool>, std::vector<MinerId>> entries;
  std::vector<MinerId> tiniest;
  for (MinerId id = 0; id < plan.roster.miners.size(); ++id) {
    const MinerGroup* entry = plan.roster.miners[id].group;
    const bool is_plain = entry->size() == 1 && !entry->cost && !is_special(plan, id);
    (is_plain && plan.presolved.hash_shares[id] < tiny
         ? tiniest
         : entries[{entry, plan.asked_about.contains(id)}])
        .push_back(id);
  }
  if (entries.size() > most) return {};
  Rows rows;
  for (const auto& [entry, members] : entries) {
    const Miner& first = plan.roster.miners[members.front()];
    Grouping::Row& row = rows.emplace_back(
        Grouping::Row{members.size() == 1 ? first.name : first.group->name, members});
    row.alike = std::ranges::all_of(members, [&](MinerId id) {
      return likeness(plan, id) == likeness(plan, row.members.front());
    });
  }
  cut_crowd(plan, tiniest, 1, rows);
  return rows;
}

/// Each miner that a question names keeps its row, and so do a few that stand out. The others are
/// cut into tenths; and where a question is about a whole entry, its members share none with the
/// rest.
Rows rows_of_crowd(const Plan& plan) {
  constexpr std::size_t parts = 10;
  constexpr double large = 0.02;
  std::vector<MinerId> all(plan.roster.miners.size());
  std::iota(all.begin(), all.end(), 0);
  const auto cost = [&](MinerId id) { return plan.roster.miners[id].group->cost; };
  const auto middle = all.begin() + std::ssize(all) / 2;
  std::ranges::nth_element(all, middle, {}, cost);
  const std::optional<double> usual_cost = cost(*middle);
  std::map<const MinerGroup*, std::size_t> asked_in;
  for (const MinerId id : plan.asked_about) ++asked_in[plan.roster.miners[id].group];
  const auto is_named = [&](MinerId id) {
    const MinerGroup* entry = plan.roster.miners[id].group;
    return plan.asked_about.contains(id) && (entry->size() == 1 || asked_in[entry] < entry->size());
  };
  const auto stature = [&](MinerId id) {
    const MinerGroup& group = *plan.roster.miners[id].group;
    return std::tuple(is_named(id), group.withholds() || group.moves() || group.timestamps.lies(),
                      plan.asked_about.contains(id), group.size() == 1 && group.cost != usual_cost,
                      plan.presolved.hash_shares[id]);
  };
  auto next =
      all.begin() + std::max<std::ptrdiff_t>(most_rows_of_miners - parts,
                                             std::ranges::count_if(plan.asked_about, is_named));
  std::ranges::partial_sort(all, next, std::greater(),
                            [&](MinerId id) { return std::pair(stature(id), ~id); });
  const std::tuple usual(false, false, false, false,
                         std::max(large, 2.0 / static_cast<double>(all.size())));
  next = std::find_if(all.begin(), next, [&](MinerId id) { return stature(id) < usual; });
  Rows rows;
  for (auto id = all.begin(); id != next; ++id)
    rows.push_back({plan.roster.miners[*id].name, {*id}});
  const auto rest =
      std::partition(next, all.end(), [&](MinerId id) { return plan.asked_about.contains(id); });
  const std::size_t kept = rows.size();
  cut_crowd(plan, {next, rest}, rest == all.end() ? parts : parts / 2, rows);
  cut_crowd(plan, {rest, all.end()}, parts - (rows.size() - kept), rows);
  return rows;
}

Plan merged_plan(const Plan& plan, Rows& rows) {
  const Race& race = plan.race;
  Plan merged{.scenario = plan.scenario,
              .race = {.blocks = race.blocks,
                       .block_interval = race.block_interval,
                       .stale_rule = race.stale_rule,
                       .retarget = race.retarget,
                       .moving = race.moving,
                       .uncles = race.uncles}};
  models::Equilibrium bills;
  for (Grouping::Row& row : rows) {
    const Miner& first = merged.roster.miners.emplace_back(plan.roster.miners[row.members.front()]);
    double& share = merged.presolved.hash_shares.emplace_back();
    double& bill = bills.demands.emplace_back();
    bills.prices.push_back(1);
    if (!race.lags.empty()) {
      const auto lag = [&](MinerId id) { return race.lags[id]; };
      merged.race.lags.push_back(lag(std::ranges::max(row.members, {}, lag)));
    }
    for (const MinerId id : row.members) {
      share += plan.presolved.hash_shares[id];
      bill += plan.presolved.payment(id);
      const Miner& miner = plan.roster.miners[id];
      row.one_pay &=
          miner.block_reward == first.block_reward && miner.group->cost == first.group->cost;
    }
  }
  if (plan.presolved.market) merged.presolved.market = std::move(bills);
  merged.race.hash_shares = merged.presolved.hash_shares = shares_of(merged.presolved.hash_shares);
  return merged;
}

}  // namespace

Tally Grouping::merge(const Tally& tally) const {
  const auto each_row = [&]<class Count>(const std::vector<Count>& counts, const auto& add) {
    std::vector<Count> sums(rows.size());
    for (MinerId row = 0; row < sums.size(); ++row) sums[row].miner = row;
    for (const Count& count : counts) add(sums[row_of.at(count.miner)], count);
    return sums;
  };
  const auto merged_batch = [&](const Batch& batch) {
    return Batch{each_row(batch.miners,
                          [](MinerCount& sum, const MinerCount& count) {
                            sum.found += count.found;
                            sum.stale += count.stale;
                          }),
                 batch.seconds};
  };
  Tally sums{.first_period = merged_batch(tally.first_period),
             .first_period_in_warmup = tally.first_period_in_warmup};
  for (const Batch& batch : tally.batches) sums.batches.push_back(merged_batch(batch));
  for (const std::vector<UncleCount>& batch : tally.uncles) {
    sums.uncles.push_back(each_row(batch, [](UncleCount& sum, const UncleCount& count) {
      sum.uncles += count.uncles;
      sum.uncle_pay += count.uncle_pay;
      sum.citations += count.citations;
    }));
  }
  for (const std::vector<LaggedCount>& batch : tally.lagged) {
    sums.lagged.push_back(each_row(
        batch, [](LaggedCount& sum, const LaggedCount& count) { sum.count += count.count; }));
  }
  if (!tally.work.empty()) sums.work.resize(rows.size());
  for (MinerId id = 0; id < tally.work.size(); ++id) sums.work[row_of.at(id)] += tally.work[id];
  return sums;
}

std::shared_ptr<const Grouping> group_miners(const Plan& plan) {
  Rows rows = rows_of_alike(plan);
  if (rows.size() == plan.roster.miners.size()) return nullptr;
  if (rows.empty()) rows = rows_of_entries(plan);
  if (rows.empty()) rows = rows_of_crowd(plan);
  auto grouping = std::make_shared<Grouping>();
  grouping->row_of.resize(plan.roster.miners.size());
  for (std::size_t row = 0; row < rows.size(); ++row) {
    for (const MinerId id : rows[row].members)
      grouping->row_of[id] = static_cast<std::uint32_t>(row);
  }
  grouping->merged = merged_plan(plan, rows);
  grouping->rows = std::move(rows);
  return grouping;
}

}  // namespace hashrace::sim
