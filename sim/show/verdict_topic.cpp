#include <fmt/format.h>

#include <utility>

#include "sim/estimate/validation.hpp"
#include "sim/show/measures.hpp"
#include "sim/show/number_format.hpp"
#include "sim/show/topics.hpp"

namespace hashrace::sim {
namespace {

bool is_window(const Case& point) {
  return point.field("scenario.chain.orphaning").json() == "window";
}

bool is_partial_pass(const Validation& validation) {
  return validation.verdict == Verdict::agrees && validation.partial;
}

/// What a verdict is on.
Phrase subject_of_verdict(const Shown& shown, const Validation& validation) {
  if (!validation.theory) return Phrase(validation.kind->subject);
  if (shown.any([&](std::size_t point) {
        return shown[point].theory && shown[point].theory.name != validation.theory.name;
      }))
    return "each point's own theory";
  const bool can_fork = shown.any([&](std::size_t point) {
    const std::optional<Band> stale = shown[point].of("stale_rate").theory;
    return stale && stale->high > 0;
  });
  if (can_fork || validation.theory.name != "forks") return Phrase(validation.theory.title);
  return phrase("each miner's expected share of the blocks in honest mining, {}",
                as_words({{std::nullopt, "theory.stale_rate.high"}, 0}, "where no fork can occur"));
}

/// Such as "agrees with the theory of real forks", and how far the test went.
Phrase outcome(const Shown& shown, const Validation& validation) {
  constexpr std::array outcomes{"agrees with", "inconclusive on", "differs from"};
  const Field found = shown.verdict(validation);
  Phrase text = phrase(
      "{} {}{}",
      as_words(found["verdict"], outcomes.at(static_cast<std::size_t>(validation.verdict))),
      subject_of_verdict(shown, validation),
      is_partial_pass(validation) ? as_words(found["partial"], ", in the part that can be tested")
                                  : "");
  const auto tested = std::ranges::count_if(shown.result.points, [&](const PointResult& point) {
    return verdict_on(point.verdicts, *validation.kind) != nullptr;
  });
  if (std::cmp_equal(tested, shown.size())) return text;
  return phrase("{} (tested at {})", text,
                points_where(shown, tested, found["verdict"].place.path, Json()));
}

/// A pass at the plain points of a sweep must not read as one at those that it is about.
Phrase opening(const Shown& shown, const Validation& validation) {
  const auto is_never_tested = [&](const auto& is_of_kind) {
    return shown.any(is_of_kind) && !shown.any([&](std::size_t point) {
      return is_of_kind(point) && verdict_on(shown[point].verdicts, *validation.kind) != nullptr;
    });
  };
  if (is_never_tested([&](std::size_t point) { return shown.outlines[point].has_liars; }))
    return "none where timestamps are false; elsewhere, ";
  if (is_never_tested([&](std::size_t point) {
        return std::ranges::any_of(shown[point].miners, &MinerResult::deviant);
      }))
    return "none where a miner withholds; elsewhere, ";
  return {};
}

Phrase grounds(const Shown& shown, const Validation& validation) {
  const Field found = shown.verdict(validation);
  return as_text(found["summary"])
      .then(validation.verdict == Verdict::differs
                ? phrase("Chance would seldom give such a difference ({}).",
                         as_p_value(found["p_value"]))
                : phrase("The test found no difference ({}; only a p below {} would show one).",
                         as_p_value(found["p_value"]), fmt::format("{}", significance)));
}

/// The verdicts to tell. The paper's formula is one only if the theory's verdict does not say the
/// same.
std::vector<const Validation*> verdicts_to_tell(const Shown& shown, const VerdictKind* tested) {
  const Validation* theory = verdict_on(shown.result.verdicts, theory_verdict);
  std::vector<const Validation*> told;
  for (const Validation& each : shown.result.verdicts) {
    const bool repeats =
        theory != nullptr && theory->theory.is_formula && theory->verdict == each.verdict;
    const bool wanted = each.kind != &formula_verdict || (each.kind == tested && !repeats);
    if (wanted && !each.kind->is_answer)
      told.insert(each.kind == tested ? told.begin() : told.end(), &each);
  }
  return told;
}

Tabulate verdict_table(const Shown& shown) {
  std::vector<const VerdictKind*> kinds;
  Cells headings;
  for (const Validation& each : shown.result.verdicts) {
    if (each.kind != &formula_verdict) headings.emplace_back(kinds.emplace_back(each.kind)->name);
  }
  if (kinds.empty()) return [](const Room&) { return ShownTable(); };
  return tabulate(Cases::of_points(shown),
                  {"The verdict at each point", headings, [kinds](const Case& point) {
                     Cells row;
                     for (const VerdictKind* kind : kinds) {
                       const Validation* own = verdict_on(point.result().verdicts, *kind);
                       row.emplace_back(own != nullptr ? own->word() : "-");
                       if (own != nullptr && is_partial_pass(*own))
                         row.back() += " as far as tested";
                     }
                     return row;
                   }});
}

Phrase labels_of(const Cases& points) {
  std::vector<Phrase> labels;
  std::ranges::transform(points, std::back_inserter(labels), &Case::point_label);
  return listed(labels);
}

/// The first such reason, and where it holds. Empty if a theory applies to every miner throughout.
Phrase why_no_theory(const Shown& shown) {
  const auto reason_at = [](const Case& point) { return point.result().theory.why_none; };
  Cases points = Cases::of_points(shown);
  std::erase_if(points, [&](const Case& each) { return reason_at(each).empty(); });
  if (points.empty()) return {};
  const std::string reason = reason_at(points.front());
  Phrase text = as_text(points.front().at("theory.reason", reason));
  const auto others = std::erase_if(points, [&](auto& each) { return reason_at(each) != reason; });
  if (points.size() == shown.size()) return text;
  const Phrase where = points.size() > 3
                           ? points_where(shown, points.size(), "theory.reason", reason)
                           : labels_of(points);
  return text.then(phrase("This concerns {}.{}", where,
                          others > 0 ? " Other points have a reason of their own." : ""));
}

/// A verdict that leads or differs is told in full. The others share a line.
void tell_verdicts(const Shown& shown, bool leads, const VerdictKind* tested, Topic& topic) {
  Phrase brief;
  Phrase limits;
  Verdict worst = Verdict::agrees;
  bool has_gaps = false;
  const auto weigh = [&](const Validation& each) {
    has_gaps |= each.partial || shown.any([&](std::size_t point) {
      return verdict_on(shown[point].verdicts, *each.kind) == nullptr;
    });
    worst = std::max(worst, each.verdict);
    topic.verdict = theory_verdict.words.at(static_cast<std::size_t>(worst));
  };
  for (const Validation* each : verdicts_to_tell(shown, tested)) {
    weigh(*each);
    if (leads || each->verdict == Verdict::differs) {
      topic.answer.push_back(phrase("Verdict: {}{}.",
                                    each->verdict == Verdict::agrees ? opening(shown, *each) : "",
                                    outcome(shown, *each))
                                 .then(grounds(shown, *each)));
      continue;
    }
    topic.more.push_back(phrase("On {}: {}", each->kind->subject, grounds(shown, *each)));
    brief = phrase("{}{}{}{}", brief, brief.empty() ? opening(shown, *each) : "; ",
                   outcome(shown, *each),
                   each->verdict == Verdict::inconclusive ? ", with no difference found" : "");
    if (is_partial_pass(*each))
      limits.then(as_text(shown.verdict(*each)[each->untested.empty() ? "summary" : "untested"]));
  }
  // A claim of the user's comes first, unless it has words and a line of its own.
  const bool has_line = !brief.empty() || topic.answer.empty();
  for (const Validation& each : shown.result.verdicts) {
    if (!has_line || !each.kind->is_answer || each.kind->words != theory_verdict.words) continue;
    weigh(each);
    brief = phrase("{}{}{}", outcome(shown, each), brief.empty() ? "" : "; ", brief);
  }
  if (has_line) topic.answer.push_back(phrase("Verdict: {}.", brief.empty() ? "none" : brief));
  const bool tests_spend = std::ranges::any_of(shown.result.verdicts, [](const Validation& each) {
    return each.kind->name == "double_spend";
  });
  if (!tests_spend && !shown.setting(0, "double_spend").is_null())
    limits.then("The double spend itself is not tested.");
  if (worst == Verdict::agrees && (has_gaps || !limits.empty())) topic.verdict = {};
  topic.answer.back().then(limits).then(why_no_theory(shown));
}

}  // namespace

bool is_about_validation(const Shown& shown) {
  return shown.was_run() && !Cases::of_points(shown).any([](const Case& point) {
    return !is_window(point) || (point.result().market && !point.result().run->hashes);
  });
}

Topic verdict_topic(const Shown& shown, bool leads, const VerdictKind* tested) {
  Topic topic{.id = "verdict", .title = "Verdict", .states_assumptions = true};
  if (!shown.was_run()) {
    const bool predicts = shown.any([&](std::size_t point) { return bool(shown[point].theory); });
    topic.answer = {predicts ? "Solved, not simulated: rates are by the theory that fits."
                             : "Solved, not simulated: no rate is known here without a run."};
    if (const Phrase why = why_no_theory(shown); !why.empty()) topic.answer.push_back(why);
    return topic;
  }
  tell_verdicts(shown, leads, tested, topic);
  if (leads) {
    topic.measures = {&of_miner("win_rate"), &measure_named("stale_rate", !shown.is_sweep())};
    topic.leading_tables = 2;
    // Where nothing varies but the delay, a miner's win rate says less than the overall rate.
    // With real forks, the verdict speaks of stale rates.
    if (!is_window({shown, 0}) ||
        (shown.is_sweep() && !concerns_one_miner(shown.axes.front().path)))
      std::ranges::reverse(topic.measures);
  } else if (shown.is_sweep()) {
    topic.leading_tables = 0;
    topic.tables = {verdict_table(shown)};
  }
  return topic;
}

}  // namespace hashrace::sim
