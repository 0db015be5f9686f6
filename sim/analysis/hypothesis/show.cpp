#include <fmt/format.h>

#include "sim/analysis/hypothesis/hypothesis.hpp"
#include "sim/show/measures.hpp"
#include "sim/show/number_format.hpp"

namespace hashrace::sim::hypothesis {
namespace {

// In the order of Verdict.
constexpr auto outcome_verbs = keys::names("holds", "is undecided", "fails");

Json test_at(const PointResult& point, Rate rate) {
  return value_at(found_at(point, paths[0]), fmt::format("tests.{}", rate_names[rate]));
}

/// Empty where it was not tested.
std::string outcome_at(const PointResult& point, Rate rate) {
  const Json word = value_at(test_at(point, rate), "verdict");
  if (!word.is_string()) return "";
  return std::string(outcome_verbs.at(std::ranges::find(verdict.words, word.get<std::string>()) -
                                      verdict.words.begin()));
}

Measured error_in(const Value& value) {
  return value.formula ? core::error_of(*value.formula, value.simulated) : std::nullopt;
}

/// A prediction beside the simulation, and whose it is.
struct Case {
  Value value;
  std::string label;
  std::string subject;

  /// First the error that it is sure to have, and then how well it is known.
  std::pair<double, double> weight() const {
    const Measured error = error_in(value);
    if (error) return {std::max({0.0, error->low, -error->high}), error->low - error->high};
    const double seen_to = value.simulated ? value.simulated->high : 1;
    return {std::max(0.0, *value.formula / seen_to - 1), -core::never};
  }
};

/// The largest error that is sure; or if there is none, the one that is known best.
std::optional<Case> telling_case(const Shown& shown, std::size_t point, Rate rate) {
  std::optional<Case> best;
  const auto consider = [&](const Value& value, const auto& label, const auto& subject) {
    if (!value.formula || (best && Case{value}.weight() <= best->weight())) return;
    best = {value, label(), subject()};
  };
  if (rate == stale_rate && shown[point].miners.size() > 1) {
    consider(
        shown.value(point, overall_measure()), [] { return "(all)"; },
        [] { return "all miners together"; });
  }
  const MinerRows miners(shown[point]);
  for (std::size_t row = 0; row < miners.table->miners.size(); ++row) {
    consider(
        shown.value(point, *miners.table, measure_of(rate), row), [&] { return miners.label(row); },
        [&] { return miners.subject(row); });
  }
  return best;
}

std::string describe_case(const Case& each) {
  const Reading seen(each.value.simulated, 100);
  const Measured error = error_in(each.value);
  return fmt::format("for {} it gives {}% against the simulated {}{}", each.subject,
                     seen.like(*each.value.formula), error ? seen.mean() + "%" : seen.in_words("%"),
                     error ? ", an error of " + signed_percent(*error) : "");
}

std::string subject_of(const Shown& shown, Rate rate) {
  const Json tolerance = shown.common_setting("hypothesis.tolerance");
  return fmt::format("Your hypothesis for the {}{}", uncapitalised(measure_of(rate).quantity),
                     tolerance.is_number() && tolerance > 0
                         ? ", give or take " + in_percent(tolerance) + ","
                         : "");
}

std::string describe_miners(const Json& test) {
  const auto tested = test.at("tested").get<std::uint64_t>();
  const auto failed = test.at("failed").get<std::uint64_t>();
  if (tested == 1 || test.at("verdict") == "inconclusive") return "";
  if (test.at("verdict") == "agrees" || failed == tested)
    return tested == 2 ? " for both miners" : " for all " + counted(tested, "miner");
  if (failed == 0) return " for the miners together";
  auto names = test.at("fails_for").get<std::vector<std::string>>();
  if (failed > 4) {
    names.resize(3);
    names.push_back(whole(failed - 3) + " more");
  }
  return fmt::format(" for {}, and shows no error for the other{}", listed(names),
                     tested - failed > 1 ? " " + counted(tested - failed, "miner") : "");
}

/// Such as "holds from delay = 1 s to 5 s and fails at 10 s"; or with many turns, how often.
std::string describe_points(const Shown& shown, Rate rate) {
  struct Stretch {
    std::string outcome;
    std::size_t first = 0;
    std::size_t last = 0;
  };
  const Selection all(shown);
  const SweptKey& key = shown.axes[all.varied().front()];
  std::vector<Stretch> stretches;
  std::map<std::string, std::size_t, std::greater<>> counts;
  for (std::size_t point = 0; point < shown.size(); ++point) {
    const std::string outcome = outcome_at(shown[point], rate);
    if (outcome.empty()) continue;
    ++counts[outcome];
    if (stretches.empty() || stretches.back().outcome != outcome || key.numbers.empty())
      stretches.push_back({outcome, point});
    stretches.back().last = point;
  }
  if (counts.size() == 1)
    return fmt::format("{} at all {}", counts.begin()->first,
                       counted(counts.begin()->second, "point"));
  std::vector<std::string> parts;
  if (all.varied().size() > 1 || stretches.size() > 5) {
    for (const auto& [outcome, count] : counts)
      parts.push_back(fmt::format("{} at {}", outcome, counted(count, "point")));
    return listed(parts);
  }
  for (const auto& [outcome, first, last] : stretches) {
    const std::string start = parts.empty() ? key.label_at(first) : key.texts[key.index_at(first)];
    parts.push_back(first == last ? fmt::format("{} at {}", outcome, start)
                                  : fmt::format("{} from {} to {}", outcome, start,
                                                key.texts[key.index_at(last)]));
  }
  return listed(parts);
}

std::string describe_outcome(const Shown& shown, Rate rate) {
  std::optional<Case> telling;
  std::size_t at = 0;
  const auto fails = [&](std::size_t point) { return outcome_at(shown[point], rate) == "fails"; };
  const bool any_fails = shown.any(fails);
  for (std::size_t point = 0; point < shown.size(); ++point) {
    const auto own = !any_fails || fails(point) ? telling_case(shown, point, rate) : std::nullopt;
    if (!own || (telling && own->weight() <= telling->weight())) continue;
    telling = own;
    at = point;
  }
  std::string text = subject_of(shown, rate) + " ";
  text += shown.is_sweep() ? describe_points(shown, rate)
                           : outcome_at(shown[0], rate) + describe_miners(test_at(shown[0], rate));
  if (!telling || !telling->value.simulated) return text + ".";
  const std::string example =
      (shown.is_sweep() ? "at " + Selection(shown).label(at) + ", " : "") + describe_case(*telling);
  return fmt::format("{}. {}.", text, any_fails ? "At worst, " + example : capitalised(example));
}

Cells case_headings() { return {"hypothesis", "simulated", "error, %"}; }

Cells case_cells(const Value& value) {
  const Reading seen(value.simulated, 100);
  return {seen.like(*value.formula), seen.compact(), Reading(error_in(value), 100).compact()};
}

ShownTable errors_table(const Shown& shown, const Room& room, Rate rate) {
  const Measure& measure = measure_of(rate);
  const std::string title = fmt::format("{}, {}", measure.quantity, measure.unit);
  if (!shown.is_sweep()) {
    ShownTable table =
        miner_table(MinerRows(shown[0]), title, joined({"power α, %"}, case_headings()),
                    [&](const PointResult& rows, std::size_t row) {
                      const Value value = shown.value(0, rows, measure, row);
                      if (!value.formula) return Cells();
                      return joined({brief_figure(100 * value.hash_share, 4)}, case_cells(value));
                    });
    const Value overall = shown.value(0, overall_measure());
    if (rate == stale_rate && overall.formula && table.rows.size() > 1)
      table.rows.push_back(joined({"(all)", ""}, case_cells(overall)));
    return table;
  }
  const auto cells = [&](std::size_t point) {
    const auto telling = telling_case(shown, point, rate);
    if (!telling) return Cells{"-"};
    const std::string outcome = outcome_at(shown[point], rate);
    return joined({outcome.substr(outcome.find(' ') + 1), telling->label},
                  case_cells(telling->value));
  };
  return sweep_table(
      shown, room, title + ", where the error shows most", joined({"", "miner"}, case_headings()),
      cells,
      [&](std::size_t point) {
        const Cells row = cells(point);
        return row.size() > 1 ? row.front() + ", " + row.back() : row.front();
      },
      fmt::format("{}: the outcome, and the error that shows most, %", measure.quantity));
}

Drawing error_drawing_of(Rate rate) { return error_drawing(measure_of(rate), "your hypothesis"); }

/// Of the first formula that the result has.
Drawing first_given(Drawing (*drawing)(Rate)) {
  return {Span::across, true, [drawing](Selection& part) {
            for (const Rate rate : rates) {
              if (part.shown->has(measure_of(rate))) return drawing(rate).chart(part);
            }
            return Chart();
          }};
}

}  // namespace

std::span<const NamedChart> charts() {
  constexpr std::string_view lacking =
      "this result has no simulated hypothesis of that kind; add one to its scenario, and run it";
  static const std::array all{
      NamedChart{"hypothesis", lacking,
                 first_given([](Rate rate) { return measure_drawing(measure_of(rate)); })},
      NamedChart{"hypothesis.error", lacking, first_given(error_drawing_of)},
      NamedChart{"hypothesis.win_rate.error", lacking, error_drawing_of(win_rate)},
      NamedChart{"hypothesis.stale_rate.error", lacking, error_drawing_of(stale_rate)},
      NamedChart{"hypothesis.share.error", lacking, error_drawing_of(share)}};
  return all;
}

Topic show(const Shown& shown) {
  Topic topic{.title = "Your hypothesis",
              .rank = Rank::question,
              .own_parts_lead = true,
              .leading_tables = rates.size()};
  for (const Rate rate : rates) {
    const Measure& measure = measure_of(rate);
    if (!shown.has(measure)) continue;
    topic.drawings.push_back(measure_drawing(measure));
    if (!shown.was_run()) {
      topic.answer.push_back("By your hypothesis, " +
                             uncapitalised(range_sentence(shown, measure)));
      topic.tables.emplace_back(
          [&shown, &measure](const Room& room) { return comparison_table(shown, room, measure); });
      continue;
    }
    topic.answer.push_back(describe_outcome(shown, rate));
    topic.drawings.push_back(error_drawing_of(rate));
    topic.tables.emplace_back(
        [&shown, rate](const Room& room) { return errors_table(shown, room, rate); });
  }
  if (shown.is_sweep() && shown.has(overall_measure()))
    topic.drawings.push_back(measure_drawing(overall_measure()));
  if (const Validation* judged = verdict_on(shown.result.verdicts, verdict)) {
    topic.mood = judged->word();
    if (judged->verdict == Verdict::inconclusive) topic.answer.push_back(judged->summary);
    topic.more = {fmt::format("An error is the hypothesis ÷ the simulation − 1. The test gives {}.",
                              p_value_text(judged->p_value))};
  }
  return topic;
}

}  // namespace hashrace::sim::hypothesis
