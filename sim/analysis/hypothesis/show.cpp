#include <fmt/format.h>

#include "sim/analysis/hypothesis/hypothesis.hpp"
#include "sim/show/measures.hpp"
#include "sim/show/number_format.hpp"

namespace hashrace::sim::hypothesis {
namespace {

// In the order of Verdict.
constexpr auto outcome_verbs = keys::names("holds", "is undecided", "fails");

std::string test_path(Rate rate) { return fmt::format("{}.tests.{}", paths[0], rate_names[rate]); }

/// Of a test's `verdict`; empty where there was no test.
std::string_view verb_of(const Field& word) {
  if (!word) return {};
  return outcome_verbs.at(std::ranges::find(verdict.words, word.json().get<std::string>()) -
                          verdict.words.begin());
}

std::string_view outcome_at(const Case& point, Rate rate) {
  return verb_of(point.field(test_path(rate))["verdict"]);
}

/// A miner's rate, or without a miner the overall one.
struct Comparison {
  Case of;
  const Measure* measure;

  Field error() const { return formula_error(of, *measure); }
  /// First the error that it is sure to have, and then how well it is known.
  std::pair<double, double> weight() const {
    if (const Measured known = error().estimate())
      return {std::max({0.0, known->low, -known->high}), known->low - known->high};
    const Value value = of[*measure];
    return {std::max(0.0, *value.formula / (value.simulated ? value.simulated->high : 1) - 1),
            -core::never};
  }
  Cells cells() const {
    const Value value = of[*measure];
    const Reading seen(value.simulated, 100);
    return {seen.like(*value.formula), seen.compact(), cell_of(error(), 100)};
  }
};

/// The largest error that is sure; or if there is none, the one that is known best.
std::optional<Comparison> most_telling(const Case& point, Rate rate) {
  std::vector<Comparison> all;
  if (rate == stale_rate && point.result().miners.size() > 1)
    all.push_back({point, &overall_measure()});
  for (const Case& miner : Cases::of_miners(*point.shown, point.point))
    all.push_back({miner, &measure_of(rate)});
  std::erase_if(all, [](const Comparison& each) { return !each.of[*each.measure].formula; });
  return all.empty() ? std::nullopt : std::optional(std::ranges::max(all, {}, &Comparison::weight));
}

Phrase outcome_of_miners(const Field& test) {
  Phrase verb = as_words(test["verdict"], verb_of(test["verdict"]));
  const Field tested = test["tested"];
  const Field failed = test["failed"];
  if (tested.number() == 1 || test["verdict"].json() == "inconclusive") return verb;
  if (test["verdict"].json() == "agrees" || failed.json() == tested.json())
    return phrase("{} for {}", verb,
                  tested.number() == 2 ? as_words(tested, "both miners")
                                       : phrase("all {}", as_count(tested, "miner")));
  if (failed.number() == 0) return phrase("{} for the miners together", verb);
  std::vector<Phrase> names;
  std::ranges::transform(test["fails_for"].items(), std::back_inserter(names), as_text);
  return phrase("{} for {} of the {} tested", verb,
                names.size() <= 4 ? phrase("{},", listed(names)) : as_number(failed, 1),
                as_count(tested, "miner"));
}

/// Such as "holds from delay = 1 s to delay = 5 s and fails at delay = 10 s"; or with many turns,
/// how often.
Phrase outcome_of_points(const Cases& points, Rate rate) {
  const Shown& shown = points.shown();
  const Selection all(shown);
  const auto word_at = [&](const Case& point) { return point.field(test_path(rate))["verdict"]; };
  std::vector<std::pair<const Case*, const Case*>> stretches;
  std::map<Json, std::size_t> counts;
  for (const Case& point : points) {
    const Field word = word_at(point);
    if (!word) continue;
    ++counts[word.json()];
    if (stretches.empty() || word_at(*stretches.back().first).json() != word.json() ||
        shown.axes[all.varied().front()].numbers.empty())
      stretches.emplace_back(&point, &point);
    stretches.back().second = &point;
  }
  std::vector<Phrase> parts;
  if (counts.size() == 1 || all.varied().size() > 1 || stretches.size() > 5) {
    for (const auto& [word, count] : counts)
      parts.push_back(phrase("{} at {}", verb_of({{}, word}),
                             points_where(shown, count, test_path(rate) + ".verdict", word)));
    return listed(parts);
  }
  for (const auto& [first, last] : stretches) {
    const Phrase verb = as_words(word_at(*first), verb_of(word_at(*first)));
    parts.push_back(first == last ? phrase("{}{}", verb, first->place())
                                  : phrase("{} from {} to {}", verb, first->point_label(),
                                           last->point_label()));
  }
  return listed(parts);
}

/// Such as "Your hypothesis for the stale rate, lambda * tau, give or take 2%,".
Phrase subject_of(const Shown& shown, Rate rate) {
  Phrase text = phrase("Your hypothesis for the {}", uncapitalised(measure_of(rate).quantity));
  const Field formula = shown.common_setting(fmt::format("hypothesis.{}", rate_names[rate]));
  const Field tolerance = shown.common_setting("hypothesis.tolerance");
  if (formula.json().is_string()) text = phrase("{}, {}", text, as_text(formula));
  if (tolerance.number() > 0) text = phrase("{}, give or take {}", text, as_percent(tolerance, 3));
  return phrase(text.quotes.empty() ? "{}" : "{},", text);
}

Phrase describe_outcome(const Shown& shown, Rate rate) {
  const Cases points = Cases::of_points(shown);
  Phrase text = phrase("{} {}.", subject_of(shown, rate),
                       shown.is_sweep() ? outcome_of_points(points, rate)
                                        : outcome_of_miners(points.front().field(test_path(rate))));
  const auto fails = [&](const Case& point) { return outcome_at(point, rate) == "fails"; };
  const bool any_fails = points.any(fails);
  std::optional<Comparison> telling;
  for (const Case& point : points) {
    const auto own = !any_fails || fails(point) ? most_telling(point, rate) : std::nullopt;
    if (own && (!telling || own->weight() > telling->weight())) telling = own;
  }
  if (!telling || !telling->of.simulated(*telling->measure)) return text;
  const auto& [of, measure] = *telling;
  const Field seen = of.simulated(*measure);
  const Field error = telling->error();
  return text.then(phrase("{} {}{}{} the hypothesis gives {} against the simulated {}{}.",
                          any_fails ? "The error is largest for" : "For",
                          of.row ? of.name() : "all miners together", of.place(),
                          any_fails ? ":" : ",", as_percent(of.formula(*measure), 3),
                          as_percent(error ? seen["mean"] : seen, 3),
                          error ? phrase(", an error of {}", as_signed_percent(error)) : ""));
}

ShownTable errors_table(const Shown& shown, const Room& room, Rate rate) {
  const Measure& measure = measure_of(rate);
  const std::string title = fmt::format("{}, {}", measure.quantity, measure.unit);
  const Cells headings{"hypothesis", "simulated", "error, %"};
  if (!shown.is_sweep()) {
    ShownTable table = case_table(
        Cases::per_miner(shown), room,
        {title, joined({"hash share, %"}, headings), [&](const Case& each) {
           return each[measure].formula ? joined({brief_figure(100 * each.miner().hash_share, 4)},
                                                 Comparison{each, &measure}.cells())
                                        : Cells();
         }});
    if (const Case all(shown, 0);
        rate == stale_rate && all[overall_measure()].formula && table.rows.size() > 1)
      table.rows.push_back(joined({"(all)", ""}, Comparison{all, &overall_measure()}.cells()));
    return table;
  }
  const auto cells = [&](const Case& point) {
    const auto telling = most_telling(point, rate);
    if (!telling) return Cells{"-"};
    const std::string_view outcome = outcome_at(point, rate);
    return joined({std::string(outcome.substr(outcome.find(' ') + 1)),
                   telling->of.row ? telling->of.label() : "(all)"},
                  telling->cells());
  };
  return case_table(
      Cases::of_points(shown), room,
      {title + ", where the error shows most", joined({"", "miner"}, headings), cells,
       [&](const Case& point) {
         const Cells row = cells(point);
         return row.size() > 1 ? row.front() + ", " + row.back() : row.front();
       },
       fmt::format("{}: the outcome, and the error that shows most, %", measure.quantity)});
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
      topic.answer.push_back(range_sentence(
          Cases::per_miner(shown), fmt::format("{} by your hypothesis", measure.quantity),
          measure.unit, [&](const Case& each) { return each.formula(measure); }));
      topic.tables.emplace_back(
          [&shown, &measure](const Room& room) { return comparison_table(shown, room, measure); });
      continue;
    }
    const auto is_tested = [&](const Case& point) {
      return bool(point.field(test_path(rate))["verdict"]);
    };
    if (!Cases::of_points(shown).any(is_tested)) continue;  // the race broke down
    topic.answer.push_back(describe_outcome(shown, rate));
    topic.drawings.push_back(error_drawing_of(rate));
    topic.tables.emplace_back(
        [&shown, rate](const Room& room) { return errors_table(shown, room, rate); });
  }
  if (shown.is_sweep() && shown.has(overall_measure()))
    topic.drawings.push_back(measure_drawing(overall_measure()));
  if (const Validation* tested = verdict_on(shown.result.verdicts, verdict)) {
    const Field found = shown.verdict(*tested);
    topic.verdict = tested->word();
    if (tested->verdict == Verdict::inconclusive) topic.answer.push_back(as_text(found["summary"]));
    topic.more = {
        phrase("An error is how far the hypothesis exceeds the simulated rate, as a part of that "
               "rate. The test gives {}.",
               as_p_value(found["p_value"]))};
  }
  return topic;
}

}  // namespace hashrace::sim::hypothesis
