#include <fmt/format.h>

#include "sim/analysis/deep_forks/deep_forks.hpp"
#include "sim/estimate/pay.hpp"
#include "sim/show/measures.hpp"
#include "sim/show/number_format.hpp"

namespace hashrace::sim {
namespace {

/// What a schedule brings about happens once, and so has no rate.
bool has_rates(const Case& point) { return !point.shown->outlines[point.point].scheduled; }

bool are_all_adopted(const Field& risks) {
  const auto count = [](const Json& risk) { return risk.at("count"); };
  return std::ranges::equal(risks["all"].json(), risks["adopted"].json(), {}, count, count);
}

/// The last key of `chain.fork_depths`; null if no block went stale.
Field deepest_fork(const Case& point) {
  const Field depths = point.field("chain.fork_depths");
  if (depths.json().empty()) return {};
  return {depths.place, std::stoull(std::prev(depths.json().end()).key())};
}

/// The first depths that fit, the deepest listed, and the first that was not seen.
ShownTable risk_table(const Case& point, const Room& room, std::string title, const Field& list) {
  const bool rates = has_rates(point);
  ShownTable table{std::move(title),
                   {joined({"depth", "forks"},
                           rates ? Cells{"one in, blocks", "mean time between", "95% interval"}
                                 : Cells{"in a replication"})}};
  const std::vector<Field> risks = list.items();
  for (std::size_t i = 0; i < risks.size(); ++i) {
    if (i + 2 >= room.rows && i + 2 < risks.size()) continue;
    const double count = *risks[i]["count"].number();
    const core::Estimate seconds = *risks[i]["seconds_between"].estimate();
    Cells& row = table.rows.emplace_back(
        Cells{as_number(risks[i]["depth"], 1).text, brief_figure(count, 1)});
    if (!rates) {
      row.push_back(brief_figure(count / static_cast<double>(point.result().run->replications)));
    } else if (count == 0) {
      row = joined(row, {"-", "-", seconds.low > 0 ? "over " + time_text(seconds.low, 2) : "none"});
    } else {
      const auto [unit, length] = time_unit_for(seconds.mean);
      const Reading reading(seconds, 1 / length);
      row = joined(row, {figure(1 / *risks[i]["per_block"].number(), 3),
                         fmt::format("{} {}", reading.mean(), unit), reading.interval()});
    }
  }
  return table;
}

Cells depth_cells(const Case& point) {
  if (!point.field("chain.fork_risk")) return {};
  Cells row{brief_figure(deepest_fork(point).number().value_or(0), 1)};
  for (const std::uint64_t depth : {1, 2, 3, 6, 10})
    row.push_back(whole(forks_at_least(point.field("chain.fork_depths").json(), depth)));
  return row;
}

Chart fork_risk_chart(Selection& part) {
  part.fit(most_curves);
  Chart chart{.id = "fork-risk",
              .title = "Time between forks at least this deep",
              .caption = "Only a fork that an honest miner had adopted can reverse a payment.",
              .x = {.name = "Depth", .unit = "blocks", .whole = true},
              .y = {.name = "Mean time between", .unit = "hours", .log = true}};
  for (const std::size_t index : part.points) {
    const Case point(*part.shown, index);
    const Field risks = point.field("chain.fork_risk");
    if (!has_rates(point) || risks["all"].json().size() < 2) continue;
    const bool same = are_all_adopted(risks);
    Curve curve{part.label(index),
                {{Role::simulated, same ? "Forks, 95% interval" : "All forks, 95% interval"},
                 {Role::second, "Adopted by an honest miner"},
                 {Role::landmark, "None seen: at least this"}}};
    for (const auto& [name, layer] : {std::pair{"all", 0}, {"adopted", 1}}) {
      for (const Field& risk : risks[name].items()) {
        const double depth = *risk["depth"].number();
        const core::Estimate hours =
            risk["seconds_between"].estimate()->scaled(1 / seconds_per_hour);
        const bool seen = risk["count"].number() > 0;
        if (seen && (!same || layer == 0))
          curve.layers[layer].marks.push_back(mark_of(depth, Measured(hours)));
        if (!seen && layer == 0) curve.layers[2].marks.push_back({depth, hours.low});
        chart.x.log |= depth > 40;
      }
    }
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
    const Field depths = Case(*part.shown, point).field("chain.fork_depths");
    for (auto entry = depths.json().begin(); entry != depths.json().end(); ++entry)
      counts.marks.push_back({std::stod(entry.key()), entry->get<double>()});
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
  const Cases points = Cases::of_points(shown);
  const Case worst =
      std::ranges::max(points, {}, [](const Case& each) { return deepest_fork(each).number(); });
  if (!deepest_fork(worst)) return topic;
  topic.answer = {
      phrase("The deepest fork had {}{}.", as_count(deepest_fork(worst), "block"), worst.place())};
  if (shown.has_deviants()) {
    topic.answer.emplace_back(
        "How many deep forks honest miners adopt depends on how the withholding miner publishes: "
        "one that wins ties leaves far fewer. For an attacker that aims to reverse a payment, "
        "use double_spend.");
  }
  for (const NamedChart& chart : deep_fork_charts()) topic.drawings.push_back(chart.drawing);
  if (shown.is_sweep()) {
    topic.tables = {tabulate(points, {"The deepest fork, and the number at least so deep",
                                      {"deepest", "1", "2", "3", "6", "10"},
                                      depth_cells,
                                      {},
                                      "The deepest fork"})};
    return topic;
  }
  const Field risks = worst.field("chain.fork_risk");
  const auto add_table = [&](const char* list, const char* title) {
    topic.tables.emplace_back(
        [=](const Room& room) { return risk_table(worst, room, title, risks[list]); });
  };
  const bool same = are_all_adopted(risks);
  add_table("all", same ? "Forks at least this deep; an honest miner had adopted each"
                        : "Forks at least this deep");
  if (!same)
    add_table("adopted",
              "As far as an honest miner had adopted them: only these can reverse a payment");
  return topic;
}

}  // namespace hashrace::sim
