// What false timestamps do to a difficulty rule: the pace that it keeps, or when it breaks down.

#include <cmath>

#include "sim/analysis/analysis.hpp"
#include "sim/show/measures.hpp"
#include "sim/show/number_format.hpp"

namespace hashrace::sim::false_time {
namespace {

constexpr auto paths = keys::names("chain.breakdown");

/// The geometric mean, since a few replications may last far longer than the others.
core::Estimate typical_time(std::span<const Breakdown> breakdowns) {
  if (breakdowns.size() == 1) return {breakdowns.front().time, 0, core::never};
  const auto count = static_cast<double>(breakdowns.size());
  double mean = 0;
  double squares = 0;
  for (const Breakdown& each : breakdowns) mean += std::log(each.time) / count;
  for (const Breakdown& each : breakdowns) squares += std::pow(std::log(each.time) - mean, 2);
  const core::Estimate logarithm = core::Estimator(false).around(
      mean, {std::sqrt(squares / (count - 1) / count), breakdowns.size()});
  return {std::exp(mean), std::exp(logarithm.low), std::exp(logarithm.high)};
}

class FalseTime final : public Inquiry {
 public:
  void add(const Tally& /*tally*/, core::Bag& /*sums*/) const override {}

  void report(const Plan& /*plan*/, const Totals* totals, std::size_t /*points*/,
              PointResult& result) const override {
    if (totals != nullptr) result.findings.push_back({paths[0], R"({"replications":0})"});
  }

  void report_breakdown(std::span<const Breakdown> all, PointResult& result) const override {
    const auto fell = std::ranges::count_if(all, [](auto& each) { return each.difficulty < 1; });
    const Json json{{"replications", all.size()},
                    {"kind", fell == std::ssize(all) ? "collapse"
                             : fell == 0             ? "runaway"
                                                     : "both"},
                    {"time", estimate_json(typical_time(all))}};
    result.findings.push_back({paths[0], json.dump()});
  }
};

template <double core::Estimate::* part>
std::optional<double> of_time(const PointResult& point) {
  const Measured time = estimate_from(value_at(found_at(point, paths[0]), "time"));
  return time && std::isfinite(*time.*part) ? std::optional(*time.*part) : std::nullopt;
}

constexpr PointField columns[]{{"breakdown_time", of_time<&core::Estimate::mean>},
                               {"breakdown_time_low", of_time<&core::Estimate::low>},
                               {"breakdown_time_high", of_time<&core::Estimate::high>}};

Field time_at(const Case& point) { return point.field("chain.breakdown.time"); }

/// Of the point at which that comes first.
Phrase describe_breakdown(Cases points) {
  std::erase_if(points, [](const Case& each) { return !time_at(each); });
  if (points.empty()) return {};
  const Case first =
      std::ranges::min(points, {}, [](auto& each) { return time_at(each).number(); });
  const Field kind = first.field("chain.breakdown.kind");
  const char* words = kind.json() == "collapse"  ? "collapses to a thousandth of"
                      : kind.json() == "runaway" ? "runs away to a thousand times"
                                                 : "strays a thousandfold from";
  Phrase text = phrase(
      "With false timestamps{}, the difficulty {} its proper level after {}. The race ends there, "
      "and has no long run to measure.",
      first.place(), as_words(kind, words), as_time(time_at(first)));
  const Field count = first.field("chain.breakdown.replications");
  const Field all = first.at("simulation.replications", first.result().run->replications);
  if (count.number() < all.number()) {
    text.then(phrase("That is from {} of {}{}; the others ended first.", as_number(count),
                     as_count(all, "replication"), first.place()));
  }
  if (points.size() == 1) return text;
  return text.then(phrase("It breaks down at {}.", points_where(points.shown(), points.size(),
                                                                "chain.breakdown.time", Json())));
}

/// How long a replication lasted after its warm-up, if none broke down.
std::optional<double> time_survived(const Case& point) {
  const auto interval = point.simulated(of_point("block_interval")).number();
  if (!interval || time_at(point)) return std::nullopt;
  const auto& run = point.result().run;
  return *interval * static_cast<double>(run->won) / static_cast<double>(run->replications);
}

Chart breakdown_chart(Selection& part) {
  double longest = 0;
  for (const std::size_t point : part.points)
    longest = std::max(longest, time_at({*part.shown, point}).number().value_or(0));
  if (longest == 0) return {};
  const std::pair<std::string_view, double> unit = time_unit_for(longest);
  const auto mark = [&](double x, const Case& point) {
    const Measured time = time_at(point).estimate();
    return mark_of(x, time ? Measured(time->scaled(1 / unit.second)) : time);
  };
  const auto survival = [&](double x, const Case& point) {
    const auto time = time_survived(point);
    return time ? Mark{x, *time / unit.second} : Mark{x};
  };
  return layered_chart(
      part,
      {.id = "breakdown",
       .title = "Time until the difficulty breaks down",
       .caption = "Until it is a thousandfold from its proper level. A hollow "
                  "mark is only the length of a race that ended first.",
       .y = {.name = "Time until a breakdown", .unit = std::string(unit.first), .include = {0}}},
      of_point("relative_interval"),
      {{Role::simulated, "Breaks down, 95% interval", mark},
       {Role::second, "Still sound when the race ended", survival}});
}

std::span<const NamedChart> charts() {
  static const std::array all{NamedChart{"breakdown",
                                         "no replication of this result broke down",
                                         {Span::across, false, breakdown_chart}}};
  return all;
}

Topic show(const Shown& shown) {
  const Cases points = Cases::of_points(shown);
  const Measure& pace = of_point("relative_interval");
  const Measure& spread =
      **std::ranges::find(shown.repertoire.measures, "difficulty_spread", &Measure::name);
  const Phrase breakdown = describe_breakdown(points);
  const Phrase steady = range_sentence(shown, pace)
                            .then(breakdown.empty() ? range_sentence(shown, spread) : Phrase());
  Topic topic{.title = "False timestamps",
              .rank = !breakdown.empty()     ? Rank::breakdown
                      : shown.has_deviants() ? Rank::told
                                             : Rank::deviations,
              .answer = {breakdown, steady},
              .measures = {&pace, &spread},
              .own_parts_lead = true,
              .covers = "steadiness"};
  if (!breakdown.empty()) topic.drawings = {charts().front().drawing};
  const auto cells = [&pace, &spread](const Case& point) {
    const Field time = time_at(point);
    return Cells{cell_of(point, pace), cell_of(point, spread),
                 time ? as_time(time).text : "not seen"};
  };
  const auto cell = [cells](const Case& point) {
    return time_at(point) ? "breaks down" : cells(point)[0];
  };
  if (shown.is_sweep()) {
    topic.tables = {
        tabulate(points, {"The mean block interval, and the spread of the difficulty",
                          {"interval ÷ target", "spread, %", "breaks down after"},
                          cells,
                          cell,
                          "Mean block interval ÷ its target; above 1, blocks are slow"})};
  }
  return topic;
}

}  // namespace

extern constexpr Analysis analysis{
    .paths = paths,
    .prepare = [](Plan& plan, const Study&) -> std::shared_ptr<const Inquiry> {
      return plan.race.sound_difficulties ? std::make_shared<FalseTime>() : nullptr;
    },
    .point_fields = columns,
    .topic = "timestamps",
    .show = show,
    .charts = charts};

}  // namespace hashrace::sim::false_time
