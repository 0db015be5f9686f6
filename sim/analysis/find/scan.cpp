#include "sim/analysis/find/scan.hpp"

#include <fmt/format.h>

#include <cmath>

#include "sim/analysis/find/words.hpp"
#include "sim/show/number_format.hpp"

namespace hashrace::sim::find {
namespace {

std::string_view less_noise(const Measure& measure) {
  return measure.section == "double_spend" ? "raise double_spend.attempts"
                                           : "raise simulation.blocks or simulation.replications";
}

}  // namespace

Scan::Scan(Trials& its_trials, double its_caution)
    : trials(its_trials),
      settings(trials.laboratory.settings),
      range{settings.low, settings.high, settings.is_whole()},
      target(settings.target()),
      caution(its_caution),
      subject_("The " + figure_in_words(settings.where, *trials.laboratory.measure,
                                        trials.laboratory.scenario)) {}

Side Scan::side(const Sample& sample) const {
  // Such as no stale block at all without a delay, which an interval does not call exact.
  const bool is_end = sample.x == range.low || sample.x == range.high;
  if (is_end && sample.y && sample.y->mean == target.mean && std::isfinite(sample.y->high))
    return Side::on;
  return side_of(sample, target.mean, caution);
}

std::vector<Bracket> Scan::brackets() const {
  return brackets_in(samples, [&](const Sample& sample) { return side(sample); });
}

Samples Scan::known() const {
  Samples all = samples;
  std::erase_if(all, [](const Sample& sample) { return !sample.y; });
  return all;
}

void Scan::look_near_gaps(int steps, const std::function<void(double)>& take) {
  while (steps > 0 && brackets().empty()) {
    std::vector<double> places;
    for (std::size_t i = 1; i < samples.size(); ++i) {
      const Sample& a = samples[i - 1];
      const Sample& b = samples[i];
      if (a.y.has_value() == b.y.has_value() || !is_clear(side(a.y ? a : b))) continue;
      // A gap at an end is most likely that end alone.
      const bool at_end = a.y ? b.x == range.high : a.x == range.low;
      const double x = range.part_way(a.x, b.x, !at_end ? 0.5 : a.y ? 0.875 : 0.125);
      if (x > a.x && x < b.x) places.push_back(x);
    }
    if (places.empty()) return;
    for (const double x : places) {
      if (steps-- > 0) take(x);
    }
  }
}

std::string Scan::text_of(double x) const { return Unit(unit_of(settings), x).text(x); }

std::string Scan::figure_text(double y) const {
  const Measure& measure = *trials.laboratory.measure;
  if (measure.display_scale() == 100) return in_percent(y);
  return measure.unit == "s" ? time_text(y) : brief_figure(y, 4);
}

Answer Scan::failed(std::string reason, std::optional<double> near) const {
  const Samples all = known();
  const auto nearest = std::ranges::min_element(
      all, {}, [&](const Sample& sample) { return std::abs(sample.y->mean - target.mean); });
  if (!near) near = nearest != all.end() ? nearest->x : range.high;
  return {.reason = std::move(reason), .nearest = range.nearest(*near), .samples = all};
}

Answer Scan::without_crossing() const {
  const Samples all = known();
  const std::string why = trials.why_missing.empty() ? "" : " " + trials.why_missing;
  if (all.empty()) {
    return failed(fmt::format("{} is not known at any value that was tried; change find.between.{}",
                              subject_, why));
  }
  const auto stretch = [&](const Samples& some) {
    return some.size() == 1
               ? "at " + text_of(some.front().x)
               : fmt::format("from {} to {}", text_of(some.front().x), text_of(some.back().x));
  };
  const auto has_side = [&](Side wanted) {
    return [this, wanted](const Sample& sample) { return side(sample) == wanted; };
  };
  if (std::ranges::all_of(all, has_side(Side::on))) {
    return failed(fmt::format(
        "{} is exactly on target at every value that was tried, {}; widen find.between, or choose "
        "a find.key that it depends on.",
        subject_, stretch(all)));
  }
  Samples unclear;
  std::ranges::copy_if(all, std::back_inserter(unclear), has_side(Side::unclear));
  if (!unclear.empty()) {
    std::string reason = fmt::format(
        "Noise hides whether {} crosses the target: it cannot be told from {} {}; {}, or widen "
        "find.between.",
        uncapitalised(subject_), figure_text(target.mean), stretch(unclear),
        less_noise(*trials.laboratory.measure));
    if (unclear.size() > 2 && unclear.size() < all.size())
      reason +=
          " If it is exactly on target over that stretch, only a theory can tell where that ends.";
    return failed(reason);
  }
  Answer answer = failed("");
  answer.reason = fmt::format(
      "{} stays {} {} at every value that was tried, {}, and comes nearest with {} at {}; widen "
      "find.between, or change find.equals.",
      subject_, side(all.front()) == Side::above ? "above" : "below", figure_text(target.mean),
      stretch(all), figure_text(std::ranges::find(all, answer.nearest, &Sample::x)->y->mean),
      text_of(answer.nearest));
  if (all.size() < samples.size()) answer.reason += " Other values give no such figure." + why;
  return answer;
}

Answer Scan::without_one_crossing() const {
  const std::vector<Bracket> all = brackets();
  if (all.empty()) return without_crossing();
  std::vector<std::string> places;
  for (const Bracket& each : all) {
    const auto [from, to] = std::minmax(each.other.x, each.off.x);
    places.push_back(fmt::format("between {} and {}", text_of(from), text_of(to)));
  }
  return failed(
      fmt::format("{} meets the target more than once: {}; narrow find.between to one of those.",
                  subject_, listed(places)),
      all.front().place(target.mean));
}

Answer Scan::over_a_stretch(double from, double to) const {
  return failed(fmt::format("{} is exactly on target all the way from {} to {}; to find an end of "
                            "that stretch, end find.between inside it.",
                            subject_, text_of(from), text_of(to)),
                (from + to) / 2);
}

Answer Scan::hidden_near(double x) const {
  return failed(
      fmt::format("{} seems to meet the target near {}, but noise hides where; {}.", subject_,
                  text_of(range.nearest(x)), less_noise(*trials.laboratory.measure)),
      x);
}

Answer Scan::found(core::Estimate value, bool is_edge) const {
  // No value lies beyond what the key itself allows.
  if (range.low <= settings.domain.low) value.low = std::max(value.low, range.low);
  if (range.high >= settings.domain.high) value.high = std::min(value.high, range.high);
  if (!std::isfinite(value.high - value.low)) {
    return failed(
        fmt::format("{} meets the target near {}, but the interval of that value runs past {}; "
                    "widen find.between{}.",
                    subject_, text_of(range.nearest(value.mean)),
                    text_of(std::isfinite(value.low) ? range.high : range.low),
                    trials.replications > 0 && !settings.observed
                        ? fmt::format(", or {}", less_noise(*trials.laboratory.measure))
                        : ""),
        value.mean);
  }
  if (range.whole) {
    for (double* each : {&value.mean, &value.low, &value.high})
      *each = std::ceil(*each - 1e-6) + 0.0;
  }
  return {.value = value, .nearest = value.mean, .is_edge = is_edge, .samples = known()};
}

}  // namespace hashrace::sim::find
