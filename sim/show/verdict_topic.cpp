#include <fmt/format.h>

#include "sim/estimate/validation.hpp"
#include "sim/show/measures.hpp"
#include "sim/show/number_format.hpp"
#include "sim/show/topics.hpp"

namespace hashrace::sim {
namespace {

bool is_window(const Case& point) {
  return point.field("scenario.chain.orphaning").json() == "window";
}

/// Such as "agrees with the theory of real forks".
Phrase outcome(const Shown& shown, const Validation& validation) {
  constexpr std::array outcomes{"agrees with", "inconclusive on", "differs from"};
  const bool several = shown.any([&](std::size_t point) {
    return shown[point].theory && shown[point].theory.name != validation.theory.name;
  });
  const std::string_view subject = !validation.theory ? validation.kind->subject
                                   : several          ? "each point's own theory"
                                                      : validation.theory.title;
  return phrase("{} {}",
                as_words(shown.verdict(validation)["verdict"],
                         outcomes.at(static_cast<std::size_t>(validation.verdict))),
                subject);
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
                       if (own != nullptr && own->verdict == Verdict::agrees && own->partial)
                         row.back() += " as far as tested";
                     }
                     return row;
                   }});
}

/// Empty if a theory applies to every miner at the first point.
Phrase why_no_theory(const Shown& shown) {
  const Case first(shown, 0);
  if (shown[0].theory.why_none.empty()) return {};
  return phrase(shown.is_sweep() ? "{} That is so{}." : "{}{}",
                as_text(first.at("theory.reason", shown[0].theory.why_none)), first.place());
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
    if (const Phrase why = why_no_theory(shown); !why.empty())
      (predicts && !shown[0].theory ? topic.more : topic.answer).push_back(why);
    return topic;
  }
  Phrase brief;
  Verdict worst = Verdict::agrees;
  const auto add = [&](const Phrase& part) {
    brief = brief.empty() ? part : phrase("{}; {}", brief, part);
  };
  for (const Validation* each : verdicts_to_tell(shown, tested)) {
    worst = std::max(worst, each->verdict);
    topic.verdict = theory_verdict.words.at(static_cast<std::size_t>(worst));
    const Phrase whole = phrase("Verdict: {}.", outcome(shown, *each)).then(grounds(shown, *each));
    const bool in_full = leads || each->verdict == Verdict::differs;
    (in_full ? topic.answer : topic.more).push_back(whole);
    if (in_full) continue;
    add(phrase("{}{}", outcome(shown, *each),
               each->verdict == Verdict::inconclusive ? ", with no difference found"
               : each->partial
                   ? as_words(shown.verdict(*each)["partial"], ", in the part that can be tested")
                   : ""));
  }
  // Lest the line read as a pass for a claim of the user's that has just failed.
  for (const Validation& each : shown.result.verdicts) {
    if (brief.empty() || !each.kind->is_answer || each.word() != "differs") continue;
    brief = phrase("{}; {}", outcome(shown, each), brief);
    topic.verdict = each.word();
  }
  if (!brief.empty()) topic.answer.push_back(phrase("Verdict: {}.", brief));
  if (verdict_on(shown.result.verdicts, theory_verdict) == nullptr) {
    topic.answer.push_back(
        Phrase(topic.answer.empty() ? "Verdict: none." : "").then(why_no_theory(shown)));
  } else if (shown[0].theory && !shown[0].theory.why_none.empty()) {
    topic.answer.push_back(why_no_theory(shown));
  }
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
