#include <fmt/format.h>

#include <cmath>

#include "sim/analysis/deep_forks/deep_forks.hpp"
#include "sim/show/number_format.hpp"
#include "sim/show/topic.hpp"

namespace hashrace::sim {
namespace {

/// What a schedule brings about happens once, and so has no rate.
bool has_rates(const Shown& shown, std::size_t point) { return !shown.outlines[point].scheduled; }

bool are_all_adopted(const DeepForks& forks) {
  return std::ranges::equal(forks.all, forks.adopted, {}, &ForkRisk::count, &ForkRisk::count);
}

/// In the unit that suits the mean, to the digits that its interval supports.
Cells time_between(const core::Estimate& seconds) {
  if (std::isinf(seconds.mean))
    return {"-", seconds.low > 0 ? "over " + time_text(seconds.low, 2) : "none"};
  const auto [unit, length] = time_unit_for(seconds.mean);
  const Reading reading(seconds, 1 / length);
  return {fmt::format("{} {}", reading.mean(), unit), reading.interval()};
}

/// The first depths that fit, the deepest listed, and the first that was not seen.
ShownTable risk_table(const Shown& shown, const Room& room, std::string title,
                      std::span<const ForkRisk> risks) {
  const bool rates = has_rates(shown, 0);
  ShownTable table{std::move(title), {{"depth", "forks"}}};
  table.headings[0] =
      joined(table.headings[0], rates ? Cells{"one in, blocks", "mean time between", "95% interval"}
                                      : Cells{"in a replication"});
  for (std::size_t i = 0; i < risks.size(); ++i) {
    if (i + 2 >= room.rows && i + 2 < risks.size()) continue;
    const ForkRisk& risk = risks[i];
    const double each =
        static_cast<double>(risk.count) / static_cast<double>(shown[0].run->replications);
    table.rows.push_back(
        joined({whole(risk.depth), whole(risk.count)},
               rates ? joined({risk.count > 0 ? figure(1 / risk.per_block.mean, 3) : "-"},
                              time_between(risk.seconds))
                     : Cells{brief_figure(each)}));
  }
  return table;
}

ShownTable forks_by_point(const Shown& shown, const Room& room) {
  const auto cells = [&](std::size_t point) {
    const DeepForks forks = deep_forks_in(shown[point]);
    if (!forks.depths || forks.all.empty()) return Cells{"-"};
    Cells row{whole(deepest(*forks.depths))};
    for (const std::size_t index : {0, 1, 2, 5, 9})
      row.push_back(index < forks.all.size() ? whole(forks.all[index].count) : "0");
    return row;
  };
  return sweep_table(
      shown, room, "The deepest fork, and the number at least so deep",
      {"deepest", "1", "2", "3", "6", "10"}, cells,
      [&](std::size_t point) { return cells(point).front(); }, "The deepest fork");
}

Chart fork_risk_chart(Selection& part) {
  part.fit(most_curves);
  Chart chart{.id = "fork-risk",
              .title = "Time between forks at least this deep",
              .caption = "Only a fork that an honest miner had adopted can reverse a payment.",
              .x = {.name = "Depth", .unit = "blocks", .whole = true},
              .y = {.name = "Mean time between", .unit = "hours", .log = true}};
  for (const std::size_t point : part.points) {
    const DeepForks forks = deep_forks_in((*part.shown)[point]);
    if (!has_rates(*part.shown, point) || forks.all.size() < 2) continue;
    const bool same = are_all_adopted(forks);
    Curve curve{part.label(point),
                {{Role::simulated, same ? "Forks, 95% interval" : "All forks, 95% interval"},
                 {Role::second, "Adopted by an honest miner"},
                 {Role::landmark, "None seen: at least this"}}};
    for (const auto& [risks, layer] : {std::pair{&forks.all, 0}, {&forks.adopted, 1}}) {
      for (const ForkRisk& risk : *risks) {
        const auto depth = static_cast<double>(risk.depth);
        const core::Estimate hours = risk.seconds.scaled(1.0 / 3600);
        if (risk.count > 0 && (!same || layer == 0))
          curve.layers[layer].marks.push_back(mark_of(depth, Measured(hours)));
        if (risk.count == 0 && layer == 0) curve.layers[2].marks.push_back({depth, hours.low});
      }
    }
    chart.x.log |= forks.all.back().depth > 40;
    chart.curves.push_back(std::move(curve));
  }
  return chart;
}

Chart fork_depth_chart(Selection& part) {
  part.fit(most_curves);
  Chart chart{.id = "fork-depths",
              .title = "Fork depths",
              .caption = "Abandoned forks, by their longest branch.",
              .x = {.name = "Depth", .unit = "blocks", .whole = true, .include = {0, 3}},
              .y = {.name = "Abandoned forks", .log = true, .whole = true, .include = {1, 10}},
              .joined = false};
  for (const std::size_t point : part.points) {
    Layer counts{Role::value, "Abandoned forks"};
    for (const auto& [depth, count] : deep_forks_in((*part.shown)[point]).depths.value_or(Depths()))
      counts.marks.push_back({static_cast<double>(depth), static_cast<double>(count)});
    chart.curves.push_back({part.label(point), {counts}});
  }
  return chart;
}

}  // namespace

std::span<const NamedChart> deep_fork_charts() {
  static const std::array charts{
      NamedChart{"fork_risk",
                 "this result has no rate of forks; that needs a run under longest_chain in which "
                 "some block went stale, and no schedule",
                 {Span::per_point, false, fork_risk_chart}},
      NamedChart{"fork_depths",
                 "this result has no forks; that needs a run under longest_chain in which some "
                 "block went stale",
                 {Span::per_point, false, fork_depth_chart}}};
  return charts;
}

Topic show_deep_forks(const Shown& shown) {
  Topic topic{.title = "Deep forks"};
  std::uint64_t depth = 0;
  for (std::size_t point = 0; point < shown.size(); ++point) {
    depth = std::max(depth, deepest(deep_forks_in(shown[point]).depths.value_or(Depths())));
  }
  if (depth == 0) return topic;
  topic.answer = {fmt::format("The deepest fork had {}.", counted(depth, "block"))};
  if (shown.has_deviants()) {
    topic.answer.emplace_back(
        "How many deep forks honest miners adopt depends on how the withholding miner publishes: "
        "one that wins ties leaves far fewer. For an attacker that aims to reverse a payment, "
        "use double_spend.");
  }
  for (const NamedChart& chart : deep_fork_charts()) topic.drawings.push_back(chart.drawing);
  if (shown.is_sweep()) {
    topic.tables.emplace_back([&shown](const Room& room) { return forks_by_point(shown, room); });
    return topic;
  }
  const DeepForks forks = deep_forks_in(shown[0]);
  const bool same = are_all_adopted(forks);
  topic.tables.emplace_back([&shown, forks, same](const Room& room) {
    return risk_table(shown, room,
                      same ? "Forks at least this deep; an honest miner had adopted each"
                           : "Forks at least this deep",
                      forks.all);
  });
  if (same) return topic;
  topic.tables.emplace_back([&shown, forks](const Room& room) {
    return risk_table(
        shown, room, "As far as an honest miner had adopted them: only these can reverse a payment",
        forks.adopted);
  });
  return topic;
}

}  // namespace hashrace::sim
