#include <fmt/format.h>

#include "sim/analysis/double_spend/double_spend.hpp"
#include "sim/show/measures.hpp"
#include "sim/show/number_format.hpp"

namespace hashrace::sim {
namespace {

/// A point's double spend, as its scenario and its findings have it.
struct Spend {
  Spend(const Shown& shown, std::size_t point)
      : settings(shown.setting(point, "double_spend")),
        attack(attack_in(shown[point])),
        needed(shown[point].of("confirmations_needed").formula) {
    if (settings.is_null()) return;
    share = shown[point].miners[shown.miner_at(point, settings.at("attacker")).value()].hash_share;
    terms = {settings.at("confirmations"), settings.at("head_start")};
    if (settings.contains("give_up")) terms.give_up = settings["give_up"];
  }

  explicit operator bool() const { return !attack.curve.empty(); }
  const AttackStep& asked() const {
    const auto found =
        std::ranges::find(attack.curve, terms.confirmations,
                          [](const AttackStep& step) { return step.odds.confirmations; });
    return attack.curve.at(found - attack.curve.begin());
  }

  std::uint64_t last_drawn() const {
    return std::max<std::uint64_t>({10, attack.curve.back().odds.confirmations,
                                    static_cast<std::uint64_t>(needed.value_or(0))});
  }

  const Json& settings;
  AttackResult attack;
  std::optional<double> needed;
  double share = 0;
  models::DoubleSpend terms;
};

std::string chance_cell(double probability) { return figure(100 * probability, 3); }

/// Any power has some chance, even where a double cannot hold it.
bool underflows(const Spend& spend, const AttackStep& step) {
  return spend.share > 0 && step.odds.most < 1e-302;
}

std::string theory_cell(const Odds& odds) {
  const std::string least = chance_cell(odds.least);
  return least == chance_cell(odds.most) ? least : least + " to " + chance_cell(odds.most);
}

Cells attack_headings(bool run) {
  return run ? Cells{"chance", "95% interval", "theory", "Nakamoto"} : Cells{"theory", "Nakamoto"};
}

Cells attack_cells(const Spend& spend, const AttackStep& step) {
  const std::string tiny = figure(std::numeric_limits<double>::min());
  if (underflows(spend, step))
    return joined(step.success ? Cells{tiny, "none"} : Cells(), {tiny, tiny});
  Cells row;
  if (const auto& seen = step.success) {
    row = {chance_cell(seen->mean),
           has_interval(*seen)
               ? fmt::format("[{}, {}]", chance_cell(seen->low), chance_cell(seen->high))
               : "none"};
  }
  return joined(
      row, {theory_cell(step.odds),
            step.odds.nakamoto == 0 && spend.share > 0 ? tiny : chance_cell(step.odds.nakamoto)});
}

/// Such as "one block ahead, and never giving up".
std::string terms_text(const models::DoubleSpend& terms) {
  return fmt::format(
      "{} ahead, {}", terms.head_start == 1 ? "one block" : counted(terms.head_start, "block"),
      terms.give_up ? fmt::format("giving up once it needs {}", counted(*terms.give_up, "block"))
                    : "never giving up");
}

/// Stale blocks slow a chain at a fixed difficulty, and only a run measures by how much.
bool is_wait_longer(const Shown& shown, std::size_t point) {
  return !shown.was_run() && shown.setting(point, "chain.retarget").is_null() &&
         shown[point].of("stale_rate").formula > 0.01;
}

/// How long the confirmations that are needed take.
std::string wait_text(const Shown& shown, std::size_t point, double needed) {
  const Measured seen = shown[point].of("block_interval").simulated;
  return (is_wait_longer(shown, point) ? "at least " : "") +
         time_text(needed * (seen ? seen->mean
                                  : shown.setting(point, "chain.block_interval").get<double>()),
                   2);
}

std::string describe_need(const Shown& shown, const Spend& spend) {
  const double risk = spend.settings.at("risk");
  const std::string what =
      fmt::format("a double spend by {} ({} of the power, {}) below {}",
                  spend.settings.at("attacker").get<std::string>(), in_percent(spend.share),
                  terms_text(spend.terms), in_percent(risk));
  if (!spend.needed) {
    if (spend.asked().odds.least == 1 && spend.terms.head_start <= spend.terms.confirmations)
      return fmt::format("No number of confirmations keeps {}.", what);
    return fmt::format("No number of confirmations up to {} is {} to keep {}.",
                       whole(spend.attack.searched_to),
                       shown.was_run() ? "shown" : "known without simulating", what);
  }
  std::string text =
      fmt::format("To keep {}, wait for {}{}: {}{}.", what,
                  counted(static_cast<std::uint64_t>(*spend.needed), "confirmation"),
                  spend.attack.needed_from == "bound" ? ", by the upper bound" : "",
                  is_wait_longer(shown, 0) ? "" : "about ", wait_text(shown, 0, *spend.needed));
  if (!spend.terms.give_up) return text;
  const auto persistent = models::confirmations_for(risk, [&](std::uint64_t count) {
    return models::double_spend_chance(spend.share, 0, {count, spend.terms.head_start});
  });
  if (!persistent) return text + " No number is enough against one that never gives up.";
  return text + fmt::format(" Against one that never gives up, that takes {}{}.",
                            spend.asked().odds.exact() ? "" : "at least ", whole(*persistent));
}

std::string describe_chance(const Spend& spend) {
  const AttackStep& step = spend.asked();
  return fmt::format("At {} its chance is {}.", whole(step.odds.confirmations),
                     step.success && !underflows(spend, step)
                         ? Reading(step.success, 100).in_words("%")
                         : attack_cells(spend, step).front() + "%");
}

/// Empty if nothing is known of it.
std::string describe_effort(const Shown& shown, const Spend& spend) {
  const Value duration = shown.value(0, attack_measure("duration"));
  const auto seconds = best_of(shown, attack_measure("duration"), duration);
  if (!seconds) return "";
  const auto [unit, length] = time_unit_for(*seconds);
  std::string text = fmt::format(
      "{} success takes {}", shown.was_run() ? "A" : "With no delay, a",
      shown.was_run() ? Reading(duration.simulated, 1 / length).in_words(fmt::format(" {}", unit))
                      : time_text(*seconds));
  const auto amount = [&](const Measure& measure) {
    const Value value = shown.value(0, measure);
    return best_of(shown, measure, value) ? amount_text(shown, measure, value) : "";
  };
  const std::string work = amount(attack_measure("work"));
  if (work.empty()) return text + (spend.terms.give_up ? "." : ", and a failure never ends.");
  const std::string cost = amount(attack_measure("cost"));
  return fmt::format("{}. An attempt spends {} of hashes{}.", text, work,
                     cost.empty() ? "" : ", which cost " + cost);
}

ShownTable by_confirmations(const Shown& shown) {
  const Spend spend(shown, 0);
  ShownTable table{"The chance of a double spend, %",
                   {joined({"confirmations"}, attack_headings(shown.was_run()))}};
  for (const AttackStep& step : spend.attack.curve) {
    table.rows.push_back(
        joined({whole(step.odds.confirmations) + (&step == &spend.asked() ? " (asked)" : "")},
               attack_cells(spend, step)));
  }
  return table;
}

ShownTable spends_by_point(const Shown& shown, const Room& room) {
  const auto needed = [&](std::size_t point) {
    const auto count = shown[point].of("confirmations_needed").formula;
    return count ? whole(static_cast<std::uint64_t>(*count)) : "-";
  };
  const Json asked = shown.common_setting("double_spend.confirmations");
  return sweep_table(
      shown, room,
      fmt::format("Confirmations needed, and the chance of a double spend{}, %",
                  asked.is_null() ? "" : " at " + asked.dump()),
      joined({"needed", "wait"}, attack_headings(shown.was_run())),
      [&](std::size_t point) {
        const Spend spend(shown, point);
        if (!spend) return Cells();
        return joined({needed(point), spend.needed ? wait_text(shown, point, *spend.needed) : "-"},
                      attack_cells(spend, spend.asked()));
      },
      needed, "Confirmations needed");
}

Curve curve_of_spend(const Spend& spend, std::string label, bool alone) {
  const bool exact = std::ranges::all_of(
      spend.attack.curve, [](const AttackStep& step) { return step.odds.exact().has_value(); });
  Curve curve{std::move(label),
              {{Role::simulated, "Simulated, 95% interval"},
               {Role::second, "Simulated, too uneven for an interval"},
               {Role::theory, exact ? "Exact" : "With no delay"},
               {Role::bound, "Upper bound"},
               {Role::formula, "Nakamoto's approximation"}}};
  std::vector<Layer>& layers = curve.layers;
  for (const auto& [odds, success] : spend.attack.curve) {
    const auto x = static_cast<double>(odds.confirmations);
    if (success) layers[has_interval(*success) ? 0 : 1].marks.push_back(mark_of(x, success));
    if (!alone) continue;
    if (!exact && odds.most < 1) layers[3].marks.push_back({x, odds.most});
    layers[4].marks.push_back({x, odds.nakamoto});
  }
  // A sweep attempts only a few numbers of confirmations, so the theory is worked out for more.
  const std::uint64_t last = spend.last_drawn();
  const bool certain = spend.attack.curve.back().odds.least == 1;
  for (const std::size_t count : evenly(last, last > 1000 ? 8 : 30)) {
    models::DoubleSpend terms = spend.terms;
    terms.confirmations = count + 1;
    layers[2].marks.push_back({static_cast<double>(count + 1),
                               certain ? 1 : models::double_spend_chance(spend.share, 0, terms)});
  }
  return curve;
}

Chart confirmations_chart(Selection& part) {
  const Shown& shown = *part.shown;
  part.fit(most_curves);
  Chart chart{.id = "double-spend",
              .title = "The chance of a double spend",
              .caption =
                  "That an attacker who mines in secret reverses a payment which has so many "
                  "confirmations.",
              .x = {.name = "Confirmations", .unit = "blocks", .whole = true},
              .y = {.name = "Chance", .unit = "%", .log = true}};
  double last = 10;
  for (const std::size_t point : part.points) {
    const Spend spend(shown, point);
    if (!spend) continue;
    chart.curves.push_back(curve_of_spend(spend, part.label(point), part.points.size() == 1));
    last = std::max(last, static_cast<double>(spend.last_drawn()));
  }
  if (const Json risk = shown.common_setting("double_spend.risk"); risk.is_number()) {
    for (Curve& curve : chart.curves)
      curve.layers.push_back({Role::guide,
                              "The risk, " + in_percent(risk),
                              {{1, risk.get<double>()}, {last, risk.get<double>()}}});
  }
  return chart;
}

}  // namespace

std::span<const NamedChart> double_spend_charts() {
  static const std::array charts{
      NamedChart{"double_spend",
                 "this result has no double spend; add `double_spend` to its scenario",
                 {Span::per_point, false, confirmations_chart}}};
  return charts;
}

Topic show_double_spend(const Shown& shown) {
  Topic topic{
      .title = "Confirmations",
      .rank = Rank::question,
      .states_assumptions = true,
      .drawings = {double_spend_charts().front().drawing},
      .measures = {&attack_measure("duration"), &attack_measure("work"), &attack_measure("cost")},
      .covers = "profits"};
  // Of an attacker that cannot fail, there is only to say what it takes.
  const bool can_fail = shown.any([&](std::size_t point) {
    const Spend spend(shown, point);
    return spend && spend.asked().odds.least < 1;
  });
  topic.own_parts_lead = can_fail || shown.is_sweep();
  if (!shown.is_sweep()) {
    const Spend spend(shown, 0);
    topic.answer = {describe_need(shown, spend), describe_chance(spend)};
    if (const std::string effort = describe_effort(shown, spend); !effort.empty())
      topic.answer.back() += " " + effort;
    topic.tables.emplace_back([&shown](const Room&) { return by_confirmations(shown); });
    return topic;
  }
  const Measure& needed = attack_measure("confirmations_needed");
  const Measure& success = attack_measure("success");
  std::vector<std::string> assumed;
  if (const Json risk = shown.common_setting("double_spend.risk"); risk.is_number())
    assumed.push_back("a risk of " + in_percent(risk));
  if (const Json ahead = shown.common_setting("double_spend.head_start"); ahead.is_number())
    assumed.push_back("a head start of " + counted(ahead, "block"));
  if (const Json limit = shown.common_setting("double_spend.give_up"); limit.is_number()) {
    assumed.push_back("an attacker that gives up once it needs " + counted(limit, "block"));
  } else if (!shown.any([&](std::size_t point) {
               return !shown.setting(point, "double_spend.give_up").is_null();
             })) {
    assumed.emplace_back("an attacker that never gives up");
  }
  topic.answer = {range_sentence(shown, shown.has(needed) ? needed : success)};
  if (!can_fail) topic.answer.push_back(range_sentence(shown, attack_measure("duration")));
  topic.answer.push_back(range_sentence(shown, attack_measure("cost")));
  if (!assumed.empty()) topic.answer.push_back(fmt::format("This assumes {}.", listed(assumed)));
  topic.tables.emplace_back([&shown](const Room& room) { return spends_by_point(shown, room); });
  if (shown.has(attack_measure("work"))) {
    topic.leading_tables = 2;
    topic.tables.emplace_back([&shown](const Room& room) {
      return summary_table(shown, room, "What it takes",
                           {{"a success, s", &attack_measure("duration")},
                            {"work, blocks", &attack_measure("work")},
                            {"cost", &attack_measure("cost")}});
    });
  }
  if (!can_fail) std::ranges::reverse(topic.tables);
  topic.drawings.insert(topic.drawings.end(), {measure_drawing(needed), measure_drawing(success)});
  return topic;
}

}  // namespace hashrace::sim
