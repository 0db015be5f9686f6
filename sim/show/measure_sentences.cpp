#include <fmt/format.h>
#include <cmath>

#include "sim/show/measures.hpp"
#include "sim/show/number_format.hpp"

namespace hashrace::sim {
namespace {

bool is_estimated(const Shown& shown, const Measure& measure) {
  return shown.was_run() && measure.estimate != nullptr;
}

/// Calls `visit(value, place)` for each point of a sweep, or each row of a single result.
void for_each_value(const Shown& shown, const Measure& measure, const auto& visit) {
  if (!shown.is_sweep() && is_per_miner(measure.scope)) {
    const MinerRows miners(shown[0]);
    for (const std::size_t row : miners.rows)
      visit(shown.value(0, *miners.table, measure, row), row);
    return;
  }
  for (std::size_t point = 0; point < shown.size(); ++point)
    visit(shown.value(point, measure), point);
}

/// Empty where a theory's band is too narrow to matter.
std::string band_text(const Measure& measure, const Value& value) {
  const auto& band = value.theory;
  if (!band || band->high - band->low <= 0.05 * std::abs(band->value)) return "";
  return fmt::format(" (the theory allows {} to {})",
                     brief_figure(band->low * measure.display_scale()),
                     brief_figure(band->high * measure.display_scale()));
}

}  // namespace

std::optional<double> best_of(const Shown& shown, const Measure& measure, const Value& value) {
  if (is_estimated(shown, measure))
    return value.simulated ? std::optional(value.simulated->mean) : std::nullopt;
  if (value.theory) return value.theory->value;
  return value.refined || !value.formula_holds ? value.refined : value.formula;
}

std::string compact_text(const Shown& shown, const Measure& measure, const Value& value) {
  if (is_estimated(shown, measure))
    return Reading(value.simulated, measure.display_scale()).compact();
  const auto best = best_of(shown, measure, value);
  return best ? figure(*best * measure.display_scale(), measure.digits) : "-";
}

std::string amount_text(const Shown& shown, const Measure& measure, const Value& value,
                        bool with_unit) {
  const bool percent = measure.display_unit().starts_with('%');
  std::string number =
      is_estimated(shown, measure)
          ? Reading(value.simulated, measure.display_scale()).in_words(percent ? "%" : "")
          : brief_figure(best_of(shown, measure, value).value_or(0) * measure.display_scale(), 4) +
                (percent ? "%" : "") + band_text(measure, value);
  if (!with_unit) return number;
  return number + (percent ? "" : " ") +
         std::string(measure.display_unit().substr(percent ? 1 : 0));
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
    if (measure.about_zero && !column.theory.empty())
      return std::ranges::any_of(column.theory, is_off_zero);
    return some(column.simulated, std::mem_fn(&core::Estimate::mean)) ||
           some(column.formula, std::identity()) || std::ranges::any_of(column.theory, is_off_zero);
  });
}

double power_of(const PointResult& rows, std::size_t row) {
  const Measured spent = rows.of("work_share", row).simulated;
  return spent ? spent->mean : rows.miners[row].hash_share;
}

std::string range_sentence(const Shown& shown, const Measure& measure) {
  struct Seen {
    double size;
    Value value;
    std::size_t place;
  };
  std::vector<Seen> all;
  std::size_t unknown = 0;
  for_each_value(shown, measure, [&](const Value& value, std::size_t place) {
    if (const auto size = best_of(shown, measure, value))
      all.push_back({*size, value, place});
    else if (value.applies && shown.is_sweep())
      ++unknown;
  });
  if (all.empty()) return "";
  const auto [least, most] = std::ranges::minmax(all, {}, &Seen::size);
  const bool per_miner = is_per_miner(measure.scope);
  std::string subject = "The " + uncapitalised(per_miner ? measure.short_title() : measure.title);
  if (per_miner && shown.is_sweep()) subject += " of " + shown.followed;
  const std::string_view verb = subject.ends_with("needed") ? "are" : "is";
  const auto where = [&](const Seen& seen) -> std::string {
    if (shown.is_sweep()) return " at " + Selection(shown).label(seen.place);
    if (!per_miner) return "";
    return " for " + MinerRows(shown[0]).subject(seen.place);
  };
  const std::string gap = unknown == 0
                              ? ""
                              : fmt::format(" It is not known at {} of the {} points{}.", unknown,
                                            shown.size(), shown.was_run() ? "" : " without a run");
  if (least.size == most.size) {
    return fmt::format("{} {} {}{}.{}", subject, verb, amount_text(shown, measure, most.value),
                       all.size() > 1 ? " throughout" : where(most), gap);
  }
  const bool overlap = is_estimated(shown, measure) && has_interval(*most.value.simulated) &&
                       has_interval(*least.value.simulated) &&
                       most.value.simulated->low < least.value.simulated->high;
  return fmt::format("{} {} from {}{} to {}{}{}.{}", subject, verb == "is" ? "runs" : "run",
                     amount_text(shown, measure, least.value), where(least),
                     amount_text(shown, measure, most.value, false), where(most),
                     overlap ? ", which may be chance" : "", gap);
}

std::vector<const Measure*> measures_about(About about, std::vector<const Measure*> first) {
  for (const Measure& measure : race_measures()) {
    if (measure.about == about && std::ranges::count(first, &measure) == 0)
      first.push_back(&measure);
  }
  return first;
}

std::string against_power(const Shown& shown, const Measure& measure, const MinerRows& miners,
                          std::size_t row) {
  const Value value = shown.value(0, *miners.table, measure, row);
  const bool spent = shown.outlines[0].moves() && shown.was_run();
  return fmt::format(
      "{} gets {} for {} of {}", miners.subject(row), amount_text(shown, measure, value),
      in_percent(power_of(*miners.table, row), 4), spent ? "all hashes spent" : "the hash power");
}

}  // namespace hashrace::sim
