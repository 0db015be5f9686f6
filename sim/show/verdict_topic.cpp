#include <fmt/format.h>
#include <fmt/ranges.h>

#include "sim/estimate/validation.hpp"
#include "sim/show/measures.hpp"
#include "sim/show/number_format.hpp"
#include "sim/show/topics.hpp"

namespace hashrace::sim {
namespace {

bool is_window(const Shown& shown, std::size_t point) {
  return shown.setting(point, "chain.orphaning") == "window";
}

std::string subject_of(const Shown& shown, const Validation& validation) {
  if (!validation.theory) return std::string(validation.kind->subject);
  const bool several = shown.any([&](std::size_t point) {
    return shown[point].theory && shown[point].theory.name != validation.theory.name;
  });
  return std::string(several ? "each point's own theory" : validation.theory.title);
}

std::string outcome(Verdict verdict, const std::string& subject) {
  constexpr std::array outcomes{"agrees with", "inconclusive on", "differs from"};
  return fmt::format("{} {}", outcomes.at(static_cast<std::size_t>(verdict)), subject);
}

std::string grounds(const Validation& validation) {
  const std::string p = p_value_text(validation.p_value);
  if (validation.verdict == Verdict::differs)
    return fmt::format("{} Chance would seldom give such a difference ({}).", validation.summary,
                       p);
  return fmt::format("{} The test found no difference ({}; only a p below {} would show one).",
                     validation.summary, p, significance);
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

/// Under longest_chain, how far off the paper's formula was; otherwise empty.
std::string formula_error(const Shown& shown) {
  std::vector<core::Estimate> errors;
  for (std::size_t point = 0; point < shown.size(); ++point) {
    const Value stale = shown[point].of("stale_rate");
    if (is_window(shown, point) || !(stale.formula > 0)) continue;
    if (const Measured error = core::error_of(*stale.formula, stale.simulated))
      errors.push_back(*error);
  }
  if (errors.empty()) return "";
  const auto [least, most] = std::ranges::minmax(errors, {}, &core::Estimate::mean);
  return fmt::format(
      "The paper's formula is not meant for longest_chain. Its error in the overall stale rate {}.",
      errors.size() == 1
          ? "is " + signed_percent(most)
          : fmt::format("runs from {} to {}", signed_percent(least), signed_percent(most)));
}

ShownTable verdict_table(const Shown& shown, const Room& room) {
  std::vector<const VerdictKind*> kinds;
  Cells headings;
  for (const Validation& each : shown.result.verdicts) {
    if (each.kind == &formula_verdict) continue;
    kinds.push_back(each.kind);
    headings.emplace_back(each.kind->name);
  }
  const auto cells = [&](std::size_t point) {
    Cells row;
    for (const VerdictKind* kind : kinds) {
      const Validation* own = verdict_on(shown[point].verdicts, *kind);
      row.emplace_back(own != nullptr ? own->word() : "-");
      if (own != nullptr && own->verdict == Verdict::agrees && own->is_partial())
        row.back() += " as far as tested";
    }
    return row;
  };
  if (kinds.empty()) return {};
  return sweep_table(shown, room, "The verdict at each point", headings, cells,
                     [&](std::size_t point) { return cells(point).front(); });
}

}  // namespace

bool is_about_validation(const Shown& shown) {
  return shown.was_run() && !shown.any([&](std::size_t point) {
    return !is_window(shown, point) || (shown[point].market && !shown[point].run->hashes);
  });
}

Topic verdict_topic(const Shown& shown, bool leads, const VerdictKind* tested) {
  Topic topic{.id = "verdict", .title = "Verdict", .states_assumptions = true};
  const std::string& why_none = shown[0].theory.why_none;
  if (!shown.was_run()) {
    const bool predicts = shown.any([&](std::size_t point) { return bool(shown[point].theory); });
    topic.answer = {predicts ? "Solved, not simulated: rates are by the theory that fits."
                             : "Solved, not simulated: no rate is known here without a run."};
    if (!why_none.empty()) (predicts ? topic.more : topic.answer).push_back(why_none);
    return topic;
  }
  std::map<Verdict, std::vector<std::string>> brief;
  bool loose = false;
  Verdict worst = Verdict::agrees;
  for (const Validation* each : verdicts_to_tell(shown, tested)) {
    worst = std::max(worst, each->verdict);
    topic.mood = theory_verdict.words.at(static_cast<std::size_t>(worst));
    const std::string subject = subject_of(shown, *each);
    if (leads || each->verdict == Verdict::differs) {
      topic.answer.push_back(
          fmt::format("Verdict: {}. {}", outcome(each->verdict, subject), grounds(*each)));
      continue;
    }
    brief[each->verdict].push_back(subject);
    topic.more.push_back(fmt::format("Against {}: {}", subject, grounds(*each)));
    loose |= each->verdict == Verdict::agrees && each->is_partial();
  }
  std::vector<std::string> parts;
  // Lest the line read as a pass for a claim of the user's that has just failed.
  for (const Validation& each : shown.result.verdicts) {
    if (brief.empty() || !each.kind->is_answer || each.word() != "differs") continue;
    parts.push_back(outcome(each.verdict, subject_of(shown, each)));
    topic.mood = each.word();
  }
  for (const auto& [verdict, subjects] : brief) {
    parts.push_back(outcome(verdict, listed(subjects)));
    if (verdict == Verdict::agrees && loose) parts.back() += ", as far as it can be tested";
    if (verdict == Verdict::inconclusive) parts.back() += ", with no difference found";
  }
  if (!parts.empty()) topic.answer.push_back(fmt::format("Verdict: {}.", fmt::join(parts, "; ")));
  if (verdict_on(shown.result.verdicts, theory_verdict) == nullptr && !why_none.empty())
    topic.answer.push_back((topic.answer.empty() ? "Verdict: none. " : "") + why_none);
  if (const std::string error = formula_error(shown); !error.empty())
    (leads ? topic.answer : topic.more).push_back(error);

  if (leads) {
    topic.measures = {&measure_named("win_rate", true),
                      &measure_named("stale_rate", !shown.is_sweep())};
    topic.leading_tables = 2;
    // Where nothing varies but the delay, a miner's win rate says less than the overall rate.
    // With real forks, the verdict speaks of stale rates.
    if (!is_window(shown, 0) || (shown.is_sweep() && !concerns_one_miner(shown.axes.front().path)))
      std::ranges::reverse(topic.measures);
  } else if (shown.is_sweep()) {
    topic.leading_tables = 0;
    topic.tables.emplace_back([&shown](const Room& room) { return verdict_table(shown, room); });
  }
  return topic;
}

}  // namespace hashrace::sim
