#include "sim/show/measures.hpp"
#include "sim/show/number_format.hpp"

namespace hashrace::sim {

Measure worded(const Shown& shown, Measure measure) {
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

Phrase range_sentence(const Cases& cases, std::string_view title, std::string_view unit,
                      const std::function<Field(const Case&)>& field_of) {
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
  const Phrase subject = phrase("The {}{}", uncapitalised(title),
                                cases.follow_miner ? phrase(" of {}", lowest.second->name()) : "");
  Phrase text;
  if (known.size() == cases.size() && known.size() > 1 && lowest.first == highest.first) {
    text = phrase("{} is {} {}.", subject, as_amount(most, unit),
                  as_words(most, cases.are_miners ? "for every miner" : "at every point"));
  } else if (lowest.first == highest.first) {
    text = phrase("{} is {}{}.", subject, as_amount(most, unit), where(*highest.second));
  } else {
    text = phrase("{} {} {}{} {} {}{}.", subject, as_words(least, "runs from"),
                  as_amount(least, unit), where(*lowest.second), as_words(most, "to"),
                  as_amount(most, unit.starts_with('%') ? "%" : ""), where(*highest.second));
    if (most.json().contains("mean") && has_interval(*most.estimate()) &&
        has_interval(*least.estimate()) && most.estimate()->low < least.estimate()->high)
      text.then(as_words(most, "That difference may be chance."));
  }
  if (known.size() == cases.size() || cases.are_miners) return text;
  return text.then(phrase("Some points have no such figure{}.",
                          cases.shown().was_run() ? "" : " without a run"));
}

Phrase range_sentence(const Shown& shown, const Measure& measure) {
  return range_sentence(Cases::of(shown, measure),
                        is_per_miner(measure.scope) ? measure.short_title() : measure.title,
                        worded(shown, measure).display_unit(),
                        [&](const Case& each) { return each.best(measure); });
}

Phrase against_power(const Case& miner, const Measure& measure) {
  const bool spent = miner.shown->outlines[miner.point].moves() && miner.shown->was_run();
  return phrase("{} gets {} for {} of {}", miner.name(),
                as_amount(miner.best(measure), measure.unit), as_percent(miner.power()),
                spent ? "all hashes spent" : "the hash power");
}

}  // namespace hashrace::sim
