#include <fmt/format.h>

#include "sim/show/measures.hpp"
#include "sim/show/number_format.hpp"
#include "sim/show/topics.hpp"

namespace hashrace::sim {
namespace {

std::string describe_deviant(const Shown& shown, const MinerRows& miners, std::size_t row) {
  const Measure& share = of_miner("share");
  const Value value = shown.value(0, *miners.table, share, row);
  const std::string_view strategy = miners[row].strategy->name;
  if (!value.simulated && !value.theory)
    return fmt::format("No theory gives the share of the {} miner {}; a run does.", strategy,
                       miners.label(row));
  std::string text =
      fmt::format("With the {} strategy, {}", strategy, against_power(shown, share, miners, row));
  if (const Measured gain = shown.value(0, *miners.table, of_miner("gain"), row).simulated) {
    text += gain->low > 0    ? ": more than its due"
            : gain->high < 0 ? ": less than its due"
                             : ": not told apart from its due";
  }
  if (value.simulated && value.theory)
    text += fmt::format(". {} gives {}", capitalised(shown[0].theory.title),
                        in_percent(value.theory->value, 5));
  return text + ".";
}

/// For each curve of a sweep over a number, from where on the followed miner gains; empty if that
/// says nothing.
std::string describe_thresholds(const Shown& shown) {
  Selection all(shown);
  all.across = all.usual_across();
  const SweptKey& key = shown.axes[*all.across];
  if (key.numbers.empty() || !std::ranges::is_sorted(key.numbers) || all.curves().size() > 5)
    return "";
  std::vector<std::string> parts;
  for (const std::vector<std::size_t>& curve : all.curves()) {
    const auto gains = [&](std::size_t point) {
      const Value gain = shown.value(point, of_miner("gain"));
      return gain.simulated ? gain.simulated->low > 0 : gain.theory && gain.theory->low > 0;
    };
    const auto first = std::ranges::find_if(curve, gains);
    if (first == curve.end()) continue;
    if (!std::all_of(first, curve.end(), gains)) return "";
    std::string from = parts.empty() ? key.label_at(*first) : key.texts[key.index_at(*first)];
    if (key.path.ends_with(".hash_power") && !shown.outlines[*first].moves())
      from = in_percent(shown.value(*first, of_miner("gain")).hash_share) +
             (parts.empty() ? " of the hash power" : "");
    const std::string label = all.label(*first);
    parts.push_back(fmt::format("from {}{}", from, label.empty() ? "" : " (" + label + ")"));
  }
  if (parts.empty()) return "";
  return fmt::format("Of the values tried, {} gets more than its share of the chain {}.",
                     shown.followed, listed(parts));
}

Drawing retarget_drawing() {
  return {Span::across, true, [](Selection& part) {
            const auto estimate = [](double x, const Value& value) {
              return mark_of(x, value.simulated);
            };
            const Measure& revenue = of_miner("revenue_per_hour");
            return layered_chart(
                part,
                {.id = "retarget",
                 .title = "Revenue before and after the retarget",
                 .caption = "Until the difficulty first changes, and from then on.",
                 .y = axis_of(revenue)},
                {{Role::simulated, "After, 95% interval",
                  &of_miner("revenue_per_hour_after_retarget"), estimate},
                 {Role::second, "Before, 95% interval",
                  &of_miner("revenue_per_hour_before_retarget"), estimate}});
          }};
}

/// With retargeting, what withholding pays shows in the revenue.
void add_revenue(const Shown& shown, Topic& topic) {
  const Measure& before = of_miner("revenue_per_hour_before_retarget");
  const Measure& after = of_miner("revenue_per_hour_after_retarget");
  std::vector<std::pair<std::string, const Measure*>> columns{
      {"as counted", &of_miner("revenue_per_hour")}};
  if (shown.has(after)) {
    columns.insert(columns.end(), {{"before the first retarget", &before}, {"after it", &after}});
    topic.drawings.push_back(retarget_drawing());
  }
  topic.tables.emplace_back([&shown, columns](const Room& room) {
    return summary_table(shown, room, "Revenue, reward units per hour", columns);
  });
  topic.leading_tables = 2;
  for (std::size_t point = 0; point < shown.size(); ++point) {
    const auto id = shown.miner_at(point, shown.followed);
    if (!id || !shown[point].miners[*id].deviant() || !shown.value(point, before).simulated ||
        !shown.value(point, after).simulated)
      continue;
    const std::string label = Selection(shown).label(point);
    topic.answer.push_back(
        fmt::format("{} earns {} before the first retarget, and {} after it.",
                    label.empty() ? "It" : fmt::format("At {}, it", label),
                    amount_text(shown, before, shown.value(point, before)),
                    amount_text(shown, after, shown.value(point, after), false)));
    return;
  }
}

/// Empty unless a miner plays a table.
std::string describe_shortfall(const Shown& shown) {
  const Measure& shortfall = of_miner("shortfall");
  if (!shown.has(shortfall)) return "";
  if (shown.is_sweep()) {
    const std::string range = range_sentence(shown, shortfall);
    return range.empty() ? "" : "Against the optimum with no delay, " + uncapitalised(range);
  }
  for (const auto& [miner, json] : shown[0].policies) {
    const auto gap = shown[0].of(shortfall, miner).formula;
    if (!gap) continue;
    const std::string subject =
        fmt::format("{} table of {}", shown[0].theory ? "The" : "Alone and with no delay, the",
                    shown[0].miners[miner].name);
    if (*gap == 0) return subject + " does as well as the optimal policy.";
    return fmt::format("{} falls {} percentage points short of the optimal policy, which gets {}.",
                       subject, brief_figure(100 * *gap),
                       in_percent(Json::parse(json).at("optimal_share"), 5));
  }
  return "";
}

}  // namespace

Topic withholding_topic(const Shown& shown) {
  Topic topic{.id = "withholding", .title = "Withholding", .rank = Rank::withholding};
  if (shown.is_sweep()) {
    const std::string thresholds = describe_thresholds(shown);
    topic.answer = {thresholds.empty() ? range_sentence(shown, of_miner("gain")) : thresholds};
  } else {
    const MinerRows miners(shown[0]);
    for (const std::size_t row : miners.rows) {
      if (miners[row].deviant() && topic.answer.size() < 2)
        topic.answer.push_back(describe_deviant(shown, miners, row));
    }
  }
  topic.answer.push_back(describe_shortfall(shown));
  if (shown.was_run() && shown.has(of_point("relative_interval"))) add_revenue(shown, topic);
  topic.measures = measures_about(About::withholding, {&of_miner("gain"), &of_miner("share")});
  topic.drawings.push_back(policy_picture());
  return topic;
}

}  // namespace hashrace::sim
