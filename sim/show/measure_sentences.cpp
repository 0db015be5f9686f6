#include <cctype>

#include "sim/show/measures.hpp"
#include "sim/show/number_format.hpp"

namespace hashrace::sim {

Measure worded(const Shown& shown, Measure measure) {
  if (measure.name == "provider_share" && shown.first_provider)
    measure.title = measure.quantity = shown.provider_share_title;
  if (measure.name != "gain" || !shown.power_moves()) return measure;
  measure.title = "Gain or loss against the work share";
  measure.unit = "% of the work share";
  return measure;
}

bool is_worth_showing(const Shown& shown, const Measure& measure) {
  const auto some = [](const auto& values, const auto& size_of) {
    return std::ranges::any_of(values,
                               [&](const auto& each) { return each && size_of(*each) != 0; });
  };
  return shown.any([&](std::size_t point) {
    const Column& column = shown[point].column(measure);
    const auto is_off_zero = [](const Band& band) {
      return std::max(-band.low, band.high) > 1e-12;
    };
    // A simulated gain is noise where it must be 0.
    if (measure.kind == Kind::gain && !column.theory.empty())
      return std::ranges::any_of(column.theory, is_off_zero);
    return some(column.simulated, std::mem_fn(&core::Estimate::mean)) ||
           some(column.formula, std::identity()) || std::ranges::any_of(column.theory, is_off_zero);
  });
}

namespace {

/// `run_gives` says whether a run would fill the gap at a case that was only solved.
Phrase range_of(const Cases& cases, const Phrase& what, std::string_view unit,
                const std::function<Field(const Case&)>& field_of,
                const std::function<bool(const Case&)>& run_gives) {
  std::vector<std::pair<double, const Case*>> known;
  for (const Case& each : cases) {
    if (const auto number = field_of(each).number()) known.emplace_back(*number, &each);
  }
  if (known.empty()) return {};
  const auto [lowest, highest] = std::ranges::minmax(known);
  const Field least = field_of(*lowest.second);
  const Field most = field_of(*highest.second);
  const auto where = [&](const Case& each) {
    return cases.are_miners ? phrase(" for {}", each.name()) : each.place();
  };
  const Phrase subject =
      phrase("The {}{}", what, cases.follow_miner ? phrase(" of {}", lowest.second->name()) : "");
  Phrase text;
  if (known.size() == cases.size() && known.size() > 1 && lowest.first == highest.first) {
    text = phrase("{} is {} {}.", subject, as_amount(most, unit),
                  as_words(most, cases.are_miners ? "for every miner" : "at every point"));
  } else if (lowest.first == highest.first) {
    text = phrase("{} is {}{}.", subject, as_amount(most, unit), where(*highest.second));
  } else {
    const auto end_at = [&](const std::pair<double, const Case*>& end) {
      const bool is_shared =
          std::ranges::count(known, end.first, [](auto& each) { return each.first; }) > 1;
      return phrase("{}{}", where(*end.second),
                    is_shared && !cases.are_miners ? " (among others)" : "");
    };
    const bool falls = comes_before(*highest.second, *lowest.second);
    const Field& first = falls ? most : least;
    const Field& last = falls ? least : most;
    const Phrase start = end_at(falls ? highest : lowest);
    // "At count = 10 to 100" would read as a range of counts.
    const bool runs_on =
        !cases.are_miners && std::isdigit(static_cast<unsigned char>(start.text.back())) != 0;
    const bool repeats_unit = unit == percentage_points;
    text = phrase("{} {} {}{}{} {} {}{}.", subject, as_words(first, "runs from"),
                  as_amount(first, unit), start, runs_on || falls ? "," : "",
                  as_words(last, falls ? "down to" : "to"),
                  as_amount(last, repeats_unit            ? unit
                                  : unit.starts_with('%') ? "%"
                                                          : ""),
                  end_at(falls ? lowest : highest));
    if (most.json().contains("mean") && has_interval(*most.estimate()) &&
        has_interval(*least.estimate()) && most.estimate()->low < least.estimate()->high)
      text.then(as_words(last, "That difference may be chance."));
  }
  if (known.size() == cases.size() || cases.are_miners) return text;
  const bool needs_run = !cases.shown().was_run() && cases.any([&](const Case& each) {
    return !field_of(each).number() && run_gives(each);
  });
  return text.then(phrase("Some points have no such figure{}.", needs_run ? " without a run" : ""));
}

}  // namespace

Phrase range_sentence(const Cases& cases, std::string_view title, std::string_view unit,
                      const std::function<Field(const Case&)>& field_of) {
  return range_of(cases, Phrase(uncapitalised(title)), unit, field_of,
                  [](const Case& each) { return !each.result().theory.why_none.empty(); });
}

Phrase range_sentence(const Shown& shown, const Measure& measure) {
  Phrase what(uncapitalised(is_per_miner(measure.scope) ? measure.short_title() : measure.title));
  if (measure.name == "provider_share" && shown.first_provider)
    what = phrase("share of {}", as_text(shown.first_provider));
  return range_of(
      Cases::of(shown, measure), what, worded(shown, measure).display_unit(),
      [&](const Case& each) { return each.best(measure); },
      [&](const Case&) { return measure.estimate != nullptr; });
}

Phrase against_power(const Case& miner, const Measure& measure) {
  const bool spent = miner.shown->outlines[miner.point].moves() && miner.shown->was_run();
  return phrase("{} gets {} for {} of {}", miner.name(),
                as_amount(miner.best(measure), measure.unit), as_percent(miner.power()),
                spent ? "all hashes spent" : "the hash power");
}

}  // namespace hashrace::sim
